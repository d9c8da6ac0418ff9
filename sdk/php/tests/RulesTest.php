<?php

declare(strict_types=1);

namespace Saltgate\Tests;

use PHPUnit\Framework\TestCase;
use Saltgate\App;
use Saltgate\Internal\Digest;
use Saltgate\MemoryNonceStore;
use Saltgate\Request;
use Saltgate\Route;
use Saltgate\SaltgateException;
use Saltgate\Signer;
use Saltgate\Verifier;

final class RulesTest extends TestCase
{
    private const NOW = 1_767_225_600_000;

    public static function verdict(\Closure $action): string
    {
        try {
            $action();
            return 'ok';
        } catch (SaltgateException $refusal) {
            return $refusal->error;
        }
    }

    private static function signer(string $scheme, ...$options): Signer
    {
        return new Signer('app', 's3cret', $scheme, ...$options, clock: fn () => self::NOW, nonce: fn () => 'n');
    }

    public function testASignatureThatHeldIsSpentByItsRefusal(): void
    {
        $sent = self::signer('appid')->sign(new Request('GET', '/a?memo=x%26money%3D9'));
        $cut = new Request('GET', str_replace('%26money%3D', '&money=', $sent->url));
        $app = new App('app', ['s3cret']);
        $verifier = new Verifier(fn () => $app, 'appid', new Route(strict: true), clock: fn () => self::NOW);
        self::assertSame(
            ['unsigned_content', 'unsigned_content', 'replayed'],
            array_map(fn ($request) => self::verdict(fn () => $verifier->verify($request)), [$sent, $sent, $cut]),
        );
    }

    /**
     * @testWith ["header", 1800000, 60000]
     *           ["appid", 300000, 300000]
     *           ["accesskey", 300000, 300000]
     *           ["rfc9421", 300000, 300000]
     */
    public function testWindowEdgesAndReplay($scheme, $behind, $ahead): void
    {
        $fields = ['a' => '1', 'file' => new \CURLStringFile('data', 'a".txt')];
        $request = self::signer($scheme)->sign((new Request('POST', '/a'))->withMultipart($fields));
        $clock = (object) ['now' => 0];
        $app = new App('app', ['old', 's3cret']);
        $verifier = new Verifier(fn () => $app, $scheme, new Route(singleUse: true), clock: fn () => $clock->now);
        $steps = ['not_yet_valid' => -$ahead - 1, 'ok' => -$ahead, 'replayed' => $behind, 'expired' => $behind + 1];
        foreach ($steps as $expected => $age) {
            $clock->now = self::NOW + $age;
            self::assertSame($expected, self::verdict(fn () => $verifier->verify($request)));
        }
    }

    public function testAFullStoreForgetsOnlyWhatHasExpired(): void
    {
        $clock = (object) ['now' => 5];
        $store = new MemoryNonceStore(fn () => $clock->now, 1);
        self::assertTrue($store->claim('a', 5));
        self::assertSame('unavailable', self::verdict(fn () => $store->claim('b', 9)));
        $clock->now = 6;
        self::assertTrue($store->claim('b', 9));
    }

    /**
     * @testWith ["code=0&nonce=n", {}, "ok"]
     *           ["code=0&nonce=other", {"nonce": "other"}, "bad_response"]
     *           ["nonce=n", {"code": null}, "bad_response"]
     *           ["code=0&nonce=n", {"added": [1]}, "bad_response"]
     *           ["code=0&nonce=n", {"added": 0}, "bad_response"]
     */
    public function testAResponseMustAnswerThisRequest($text, $change, $expected): void
    {
        $body = json_encode($change + ['code' => 0, 'nonce' => 'n', 'sign' => md5("{$text}s3cret")]);
        $response = new \Saltgate\Response(200, [], $body);
        $sent = self::signer('appid')->sign(new Request('GET', '/'));
        self::assertSame($expected, self::verdict(fn () => self::signer('appid')->checkResponse($sent, $response)));
        self::signer('appid', verifyResponse: false)->checkResponse($sent, $response);
    }

    /**
     * @testWith ["/?nonce=1", "", "", "ambiguous_request"]
     *           ["/a b", "", "", "malformed_request"]
     *           ["/", "application/json", "{\"a\":TRUE}", "malformed_request"]
     *           ["/", "multipart/form-data; boundary=b", "--b\r\n\r\nx\r\n--b--", "malformed_request"]
     */
    public function testTheSignerRefusesWhatTheGatewayWould($url, $type, $body, $expected): void
    {
        $request = new Request('POST', $url, ['Content-Type' => $type], $body);
        self::assertSame($expected, self::verdict(fn () => self::signer('appid')->sign($request)));
    }

    public function testDumpsShowNoSecret(): void
    {
        self::assertStringNotContainsString('s3cret', print_r([self::signer('appid'), new App('a', ['s3cret'])], true));
    }

    public function testSm3GivesTheValueOfItsStandard(): void
    {
        $expected = '66c7f0f462eeedd9d1f2d46bdc10e4e24167c4875cf2f7a2297da02b8f4ba8e0';
        self::assertSame($expected, Digest::hex('sm3', 'abc', ''));
    }

    public function testDecimalsMayBeSpelledAsJavaDoes(): void
    {
        $body = '{"a":100.00,"b":1e2,"c":0.0001,"d":12345678.9,"e":-0.00,"f":0.0010,"g":10}';
        $sign = Digest::hex('sm3', 'a=100.0&b=100.0&c=1.0E-4&d=1.23456789E7&e=-0.0&f=0.001&g=10apps3cret/5', '');
        $request = new Request('POST', '/', ['Sign-appCode' => 'app', 'Sign-time' => '5', 'Sign-sign' => $sign], $body);
        $app = new App('app', ['s3cret']);
        $verifier = new Verifier(fn () => $app, 'header', new Route(withParams: true), clock: fn () => 5);
        self::assertSame($app, $verifier->verify($request));
    }
}
