<?php

declare(strict_types=1);

namespace Saltgate\Internal;

use Saltgate\Request;
use Saltgate\Route;
use Saltgate\SaltgateException;

/** @internal */
final class HeaderScheme extends Scheme
{
    public const TTL_MS = 1_800_000;
    public const MAX_FUTURE_MS = 60_000;

    private readonly Dialect $plain;
    private readonly Dialect $java;

    public function __construct()
    {
        $isEmpty = fn (Parameter $each) => $each->value === '';
        $this->plain = new Dialect($isEmpty);
        $this->java = new Dialect($isEmpty, fn (Parameter $each) => self::javaSpelling($each));
    }

    public function sign(Request $request, Signing $signing): Request
    {
        $path = $signing->pathTemplate ?: Target::path($request);
        $time = (string) ($signing->clock)();
        $secret = $signing->secret->getValue();
        $pairs = $this->plain->write($this->parameters($request, $signing->withParams));
        return $request->withHeaders([
            'Sign-appCode' => $signing->app,
            'Sign-time' => $time,
            'Sign-path' => $path,
            'Sign-sign' => Digest::hex(self::algorithm($signing), "$pairs$signing->app$secret$path$time", $secret),
        ]);
    }

    public function read(Request $request, Route $route): Offer
    {
        $names = ['Sign-appCode', 'Sign-time', 'Sign-sign'];
        $values = array_map(fn (string $name) => $request->header($name), $names);
        $parameters = $this->parameters($request, $route->withParams);
        Refuse::ifMissing(array_combine($names, $values));
        [$code, $time, $signature] = $values;

        $isSignedBy = function (#[\SensitiveParameter] string $secret) use (
            $request,
            $route,
            $parameters,
            $code,
            $time,
            $signature,
        ): bool {
            $paths = [self::signedPath($request, $route), ...($route->withParams || $route->pathOptional ? [''] : [])];
            foreach ([$this->plain, $this->java] as $dialect) {
                foreach ($paths as $path) {
                    $message = $dialect->write($parameters) . "$code$secret$path$time";
                    if (!Digest::matches(Digest::hex(self::algorithm($route), $message, $secret), $signature)) {
                        continue;
                    }
                    if ($route->strict && $route->withParams) {
                        if ($path === '') {
                            throw Refuse::uncovered('the path');
                        }
                        $dialect->checkCovered($parameters);
                    }
                    return true;
                }
            }
            return false;
        };
        return new Offer($code, $time, $isSignedBy, $route->singleUse ? ['signature' => strtolower($signature)] : []);
    }

    private function parameters(Request $request, bool $withParams): Parameters
    {
        $parameters = $withParams ? Parameters::read($request, true) : new Parameters([]);
        $this->plain->checkNames($parameters);
        return $parameters;
    }

    private static function algorithm(Route|Signing $settings): string
    {
        return $settings->algorithm ?? ($settings->withParams ? 'sm3' : 'sha256');
    }

    private static function signedPath(Request $request, Route $route): string
    {
        $own = Target::path($request);
        $template = strpbrk($route->pathTemplate, '*?') === false ? $route->pathTemplate : '';
        $sent = $request->header('Sign-path');
        $path = $sent !== '' ? $sent : ($template ?: $own);
        // Text that can be decoded again names another path too.
        $isDecoded = $path === rtrim(rawurldecode($own), '/') && $path === rawurldecode($path);
        if ($path !== $template && $path !== $own && !$isDecoded) {
            throw new SaltgateException('path_mismatch', "Sign-path must be this request's path or its template.");
        }
        return $path;
    }

    /** Rewrites a decimal's text, so that its value cannot change. */
    private static function javaSpelling(Parameter $parameter): string
    {
        $isDecimal = preg_match('/^(-?)(\d+)(?=[.e])\.?(\d*)(?:e([-+]?\d{1,9}))?\z/i', $parameter->value, $match);
        if ($parameter->kind !== Parameter::NUMBER || !$isDecimal) {
            return $parameter->value;
        }
        [, $sign, $whole, $fraction] = $match;
        $significant = ltrim($whole . $fraction, '0');
        $power = (int) ($match[4] ?? 0) + strlen($significant) - strlen($fraction) - 1;
        $digits = rtrim($significant, '0');
        $from = fn (int $at) => str_pad(substr($digits, $at), 1, '0');
        return $sign . match (true) {
            $digits === '' => '0.0',
            $power < -3 || $power >= 7 => $digits[0] . '.' . $from(1) . 'E' . $power,
            $power < 0 => '0.' . str_repeat('0', -$power - 1) . $digits,
            default => str_pad(substr($digits, 0, $power + 1), $power + 1, '0') . '.' . $from($power + 1),
        };
    }
}
