<?php

declare(strict_types=1);

namespace Saltgate\Tests;

use PHPUnit\Framework\TestCase;
use Saltgate\App;
use Saltgate\Internal\SignatureInput;
use Saltgate\Request;
use Saltgate\Signer;
use Saltgate\Verifier;

final class Rfc9421Test extends TestCase
{
    public function testAppendixB25(): void
    {
        $key = 'uzvJfB4u3N0Jy4T7NZ75MDVcr8zSTInedJtkgcu46YW4XByzNJjxBdtjUkdJPBtbmHhIDi6pcl8jsasjlTMtDQ==';
        $request = new Request('POST', '/foo?param=Value&Pet=dog', [
            'Host' => 'example.com',
            'Date' => 'Tue, 20 Apr 2021 02:07:55 GMT',
            'Content-Type' => 'application/json',
        ]);
        $parameters = ['created' => '1618884473', 'keyid' => '"test-shared-secret"'];
        $input = new SignatureInput(['date', '@authority', 'content-type'], $parameters);
        $made = $input->signature($request, base64_decode($key), 'https');
        self::assertSame(':pxcQw6G3AjtMBQjwo8XzkZf/bws5LelbaMk5rGIGtE8=:', $made);
    }

    public function testAnUnusableNonceIsNotSigned(): void
    {
        foreach (['', 'é', "a\r\nb", str_repeat('n', 129)] as $nonce) {
            $signer = new Signer('app', 'key', 'rfc9421', nonce: fn () => $nonce);
            self::assertSame('malformed_request', RulesTest::verdict(fn () => $signer->sign(new Request('GET', '/'))));
        }
    }

    public function testEscapedStringsAreReadBack(): void
    {
        $code = 'a"b\\c;d, e';
        $request = (new Signer($code, 'key', 'rfc9421'))->sign(new Request('GET', '/'));
        $verifier = new Verifier(fn ($sent) => new App($sent, ['key']), 'rfc9421');
        self::assertSame($code, $verifier->verify($request)->code);
    }
}
