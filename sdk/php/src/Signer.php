<?php

declare(strict_types=1);

namespace Saltgate;

use Saltgate\Internal\Digest;
use Saltgate\Internal\Scheme;
use Saltgate\Internal\Signing;
use Saltgate\Internal\Target;

/** Signs requests in one app's name. */
final class Signer
{
    private readonly Scheme $scheme;
    private readonly Signing $signing;

    /**
     * @param (\Closure(): int)|null $clock Unix milliseconds.
     * @param (\Closure(): string)|null $nonce
     */
    public function __construct(
        string $app,
        #[\SensitiveParameter] string $secret,
        string $scheme = 'accesskey',
        string $channel = '',
        ?string $algorithm = null,
        bool $withParams = false,
        string $pathTemplate = '',
        private readonly bool $verifyResponse = true,
        ?\Closure $clock = null,
        ?\Closure $nonce = null,
    ) {
        if ($app === '' || $secret === '') {
            throw new \InvalidArgumentException('The app code or the secret is empty; set both.');
        }
        if ($app !== trim($app) || preg_match('/[\x00-\x1f\x7f]/', $app . $pathTemplate)) {
            throw new \InvalidArgumentException('The app code or template has a control character or a stray space.');
        }
        Digest::checkAlgorithm($algorithm);
        $this->scheme = Scheme::named($scheme);
        $this->signing = new Signing(
            $app,
            $secret,
            $channel === '' ? $app : $channel,
            $algorithm,
            $withParams,
            $pathTemplate,
            $clock ?? Internal\Clock::system(),
            $nonce ?? static fn (): string => bin2hex(random_bytes(16)),
        );
    }

    /** The request with its signing fields added, and the same body. */
    public function sign(Request $request): Request
    {
        if (preg_match('/[^!-~]/', $request->url)) {
            throw Internal\Refuse::malformed('The URL has a space or a character beyond ASCII; percent-encode it.');
        }
        Target::check($request);
        return $this->scheme->sign($request, $this->signing);
    }

    /** Throws for the gateway's refusal, or a badly signed `appid` response. */
    public function checkResponse(Request $sent, Response $response): void
    {
        $error = ((array) (array_change_key_case($response->headers)['x-sign-error'] ?? []))[0] ?? '';
        if ($error !== '') {
            $message = json_decode($response->body, true)['message'] ?? null;
            throw new SaltgateException($error, is_string($message) ? $message : 'Refused.', $response->status);
        }
        if (
            $this->verifyResponse && $this->scheme instanceof Internal\AppIdScheme
            && intdiv($response->status, 100) === 2 && $response->body !== ''
            && !$this->scheme->isSignedResponse($sent, $response->body, $this->signing)
        ) {
            throw new SaltgateException(
                'bad_response',
                'The response is not signed for this request; do not trust it. '
                . 'If the route has `sign-response: false`, pass verifyResponse: false.',
            );
        }
    }
}
