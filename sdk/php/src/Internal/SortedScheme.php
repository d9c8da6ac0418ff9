<?php

declare(strict_types=1);

namespace Saltgate\Internal;

use Saltgate\Request;
use Saltgate\Route;

/** @internal What `appid` and `accesskey` share: fields that travel among the sorted parameters. */
abstract class SortedScheme extends Scheme
{
    /**
     * @param list<string> $signatureFields
     * @param list<Dialect> $dialects We sign in the first.
     */
    protected function __construct(
        private readonly string $appField,
        private readonly array $signatureFields,
        protected readonly array $dialects,
        private readonly string $channelField = '',
        private readonly string $beforeSecret = '',
        private readonly bool $readsJson = false,
        private readonly bool $upperCase = false,
    ) {
    }

    public function sign(Request $request, Signing $signing): Request
    {
        $request = Target::withQuery($request, [
            $this->appField => $signing->app,
            ...($this->channelField === '' ? [] : [$this->channelField => $signing->channel]),
            'timestamp' => (string) intdiv(($signing->clock)(), static::TIME_UNIT_MS),
            'nonce' => ($signing->nonce)(),
        ]);
        $name = $this->signatureFields[0];
        // Read with a stand-in for the signature, to meet every check that the gateway will make.
        [$parameters] = $this->fields(Target::withQuery($request, [$name => '?']));
        $hex = $this->signature($parameters, $this->dialects[0], $signing->algorithm, $signing->secret->getValue());
        return Target::withQuery($request, [$name => $this->upperCase ? strtoupper($hex) : $hex]);
    }

    public function read(Request $request, Route $route): Offer
    {
        [$parameters, $fields, $sent] = $this->fields($request);
        $isSignedBy = function (
            #[\SensitiveParameter] string $secret,
            string $algorithm,
        ) use (
            $parameters,
            $sent,
            $route,
        ): bool {
            foreach ($this->dialects as $dialect) {
                if (Digest::matches($this->signature($parameters, $dialect, $algorithm, $secret), $sent)) {
                    $dialect->checkNames($parameters);
                    if ($route->strict) {
                        $dialect->checkCovered($parameters);
                    }
                    return true;
                }
            }
            return false;
        };
        // Unencoded text can be split into fields in more than one way, each with another nonce.
        $claims = ['nonce' => $fields['nonce']];
        if (!$this->dialects[0]->encode) {
            $claims['signature'] = strtolower($sent);
            self::checkNoLaterTime($this->dialects[0]->write($parameters), $fields['timestamp']);
        }
        $channel = $fields[$this->channelField] ?? '';
        return new Offer($fields[$this->appField], $fields['timestamp'], $isSignedBy, $claims, $channel);
    }

    protected function signature(
        Parameters $parameters,
        Dialect $dialect,
        ?string $algorithm,
        #[\SensitiveParameter] string $secret,
    ): string {
        return Digest::hex($algorithm ?? 'md5', $dialect->write($parameters) . $this->beforeSecret . $secret, $secret);
    }

    /** The same text could be cut into a request of that time, and pass again once this is forgotten. */
    private static function checkNoLaterTime(string $pairs, string $own): void
    {
        preg_match_all('/&timestamp=(\d+)(?![^&])/', $pairs, $found);
        foreach ($found[1] as $time) {
            if (strlen($time) === strlen($own) && strcmp($time, $own) > 0) {
                throw Refuse::ambiguous("A value holds a later timestamp than the request's; encode it first.");
            }
        }
    }

    /** @return array{Parameters, array<string, string>, string} What to sign, the fields, and the signature. */
    private function fields(Request $request): array
    {
        $parameters = Parameters::read($request, $this->readsJson);
        $signedAs = $this->signatureFields[0];
        foreach ($this->signatureFields as $name) {
            if ($parameters->field($name) !== '') {
                $signedAs = $name;
                break;
            }
        }
        $fields = [];
        foreach (array_filter([$this->appField, $this->channelField, 'timestamp', 'nonce', $signedAs]) as $name) {
            $fields[$name] = $parameters->field($name);
        }
        if (strlen($fields['nonce']) > 128) {
            throw Refuse::malformed('The nonce is longer than 128 bytes; send a shorter one.');
        }
        if (!$this->dialects[0]->encode && strpbrk($fields['nonce'], '&=') !== false) {
            throw Refuse::ambiguous("The nonce holds '&' or '='; use letters and digits.");
        }
        $this->dialects[0]->checkNames($parameters);
        Refuse::ifMissing($fields);
        return [$parameters->without($signedAs), $fields, $fields[$signedAs]];
    }
}
