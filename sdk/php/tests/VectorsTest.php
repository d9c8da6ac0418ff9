<?php

declare(strict_types=1);

namespace Saltgate\Tests;

use PHPUnit\Framework\TestCase;
use Saltgate\App;
use Saltgate\Internal\Digest;
use Saltgate\Request;
use Saltgate\Route;
use Saltgate\Signer;
use Saltgate\Verifier;

final class VectorsTest extends TestCase
{
    private const SCHEMES = ['header', 'appid', 'accesskey'];
    private const GATEWAY_ALONE = ['no_route', 'too_large', 'app_disabled', 'app_expired', 'path_not_permitted'];

    private static function load(string $name, \Closure $wanted): array
    {
        $vectors = json_decode(file_get_contents(__DIR__ . "/../../../tests/vectors/$name.json"), true);
        return array_map(fn ($each) => [$each], array_values(array_filter($vectors, $wanted)));
    }

    public static function requests(): array
    {
        return self::load('sign', fn ($each) => in_array($each['scheme'], self::SCHEMES));
    }

    public static function messages(): array
    {
        return self::load('sign', fn ($each) => $each['scheme'] === 'rfc9421' && $each['algorithm'] === 'hmac-sha256');
    }

    public static function responses(): array
    {
        return self::load('sign', fn ($each) => $each['scheme'] === 'appid-response');
    }

    public static function verdicts(): array
    {
        return self::load('verify', fn ($each) => in_array($each['route']['scheme'], [...self::SCHEMES, 'rfc9421'])
            && !isset($each['app']['public-key']) && !in_array($each['expect'], self::GATEWAY_ALONE));
    }

    public function testEnoughVectorsRun(): void
    {
        self::assertGreaterThanOrEqual(11, count(self::requests()));
        self::assertGreaterThanOrEqual(2, count(self::responses()));
        self::assertGreaterThanOrEqual(6, count(self::messages()));
        self::assertGreaterThanOrEqual(144, count(self::verdicts()));
    }

    /** @dataProvider requests */
    public function testSign($vector): void
    {
        ['app' => $code, 'secret' => $secret, 'scheme' => $scheme, 'algorithm' => $algorithm] = $vector;
        self::assertSame(strtolower($vector['signature']), Digest::hex($algorithm, $vector['string_to_sign'], $secret));
        $clock = fn () => $vector['time'] * ($scheme === 'appid' ? 1000 : 1);
        $options = [$scheme, $vector['channel'] ?? '', $algorithm, isset($vector['params'])];
        $signer = new Signer($code, $secret, ...$options, clock: $clock, nonce: fn () => $vector['nonce']);
        $pairs = array_map(fn ($pair) => http_build_query([$pair[0] => $pair[1]]), $vector['params'] ?? []);
        $signed = $signer->sign(new Request('GET', ($vector['path'] ?? '/') . '?' . implode('&', $pairs)));
        if (($vector['family'] ?? '') === 'php') {
            $verifier = new Verifier(fn () => new App($code, [$secret], $algorithm), $scheme, clock: $clock);
            $url = preg_replace('/\w+$/', $vector['signature'], $signed->url);
            self::assertSame($code, $verifier->verify(new Request('GET', $url))->code);
        } else {
            $signature = $signed->header('Sign-sign') ?: substr(strrchr($signed->url, '='), 1);
            self::assertSame($vector['signature'], $signature);
        }
    }

    /** @dataProvider messages */
    public function testSignRfc9421($vector): void
    {
        ['app' => $code, 'secret' => $secret, 'time' => $time, 'nonce' => $nonce, 'request' => $plain] = $vector;
        $signer = new Signer($code, $secret, 'rfc9421', clock: fn () => $time * 1000, nonce: fn () => $nonce);
        $headers = array_column($plain['headers'], 1, 0);
        $signed = $signer->sign(new Request($plain['method'], $plain['target'], $headers, $plain['body']));
        self::assertSame($headers + array_column($vector['added_headers'], 1, 0), $signed->headers);
    }

    /** @dataProvider responses */
    public function testResponse($vector): void
    {
        $members = array_column($vector['params'], 1, 0) + ['sign' => $vector['signature']];
        $signer = new Signer('app', $vector['secret'], 'appid', algorithm: $vector['algorithm']);
        $response = new \Saltgate\Response(200, [], json_encode($members));
        $check = fn () => $signer->checkResponse(new Request('GET', "/?nonce={$members['nonce']}"), $response);
        // The signer asks in the Node family, so no other answer will do.
        self::assertSame($vector['family'] === 'php' ? 'bad_response' : 'ok', RulesTest::verdict($check));
    }

    /** @dataProvider verdicts */
    public function testVerify($vector): void
    {
        ['app' => $known, 'route' => $route, 'request' => $sent] = $vector;
        $app = new App($known['app-code'], [$known['secret-key']], $known['algorithm'] ?? 'md5', $known['channel-id']);
        $verifier = new Verifier(
            fn ($code) => $code === $app->code ? $app : null,
            $route['scheme'],
            new Route(
                strict: $route['strict'] ?? false,
                pathTemplate: $route['path'],
                withParams: $route['with-params'] ?? false,
                singleUse: $route['single-use'] ?? null,
            ),
            clock: fn () => $vector['now'],
        );
        $headers = [];
        foreach ($sent['headers'] as [$name, $value]) {
            $headers[$name][] = $value;
        }
        $request = new Request($sent['method'], $sent['target'], $headers, $sent['body']);
        self::assertSame($vector['expect'], RulesTest::verdict(fn () => $verifier->verify($request)), $vector['name']);
    }
}
