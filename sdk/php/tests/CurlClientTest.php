<?php

declare(strict_types=1);

namespace Saltgate\Tests;

use PHPUnit\Framework\TestCase;
use Saltgate\CurlClient;
use Saltgate\Request;
use Saltgate\Signer;

final class CurlClientTest extends TestCase
{
    private $server;
    private $pipes;
    private $url;

    protected function setUp(): void
    {
        $command = [PHP_BINARY, '-S', '127.0.0.1:0', __DIR__ . '/server.php'];
        $this->server = proc_open($command, [2 => ['pipe', 'w']], $this->pipes);
        preg_match('~http://[\d.:]+~', fgets($this->pipes[2]), $match);
        $this->url = $match[0];
    }

    protected function tearDown(): void
    {
        proc_terminate($this->server);
        proc_close($this->server);
    }

    /**
     * @testWith ["header"]
     *           ["rfc9421"]
     */
    public function testARedirectIsNotFollowed($scheme): void
    {
        $signer = new Signer('app', 'key', $scheme);
        self::assertSame(307, (new CurlClient($signer))->send(new Request('GET', "$this->url/moved"))->status);
        $this->expectException(\InvalidArgumentException::class);
        new CurlClient($signer, [CURLOPT_FOLLOWLOCATION => true]);
    }

    public function testAHostThatCannotSeeReplaysOrFieldsRefuses(): void
    {
        $client = new CurlClient(new Signer('app', 'key'));
        $request = new Request('POST', $this->url);
        self::assertStringContainsString('shared NonceStore', $client->send($request)->body);
        self::assertStringContainsString('post_data', $client->send($request->withMultipart(['a' => 1]))->body);
    }

    public function testAHeaderCannotHoldAnother(): void
    {
        $this->expectExceptionMessage('line break');
        (new CurlClient(new Signer('app', 'key')))->send(new Request('GET', $this->url, ['A' => "1\r\nB: 2"]));
    }
}
