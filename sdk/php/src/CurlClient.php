<?php

declare(strict_types=1);

namespace Saltgate;

/** Sends signed requests with curl. It follows no redirect, which would take the signature along. */
final class CurlClient
{
    private const RESERVED = [
        CURLOPT_URL, CURLOPT_CUSTOMREQUEST, CURLOPT_HTTPHEADER, CURLOPT_POSTFIELDS, CURLOPT_UPLOAD,
        CURLOPT_FOLLOWLOCATION, CURLOPT_HEADER, CURLOPT_HEADERFUNCTION, CURLOPT_NOBODY,
        CURLOPT_RETURNTRANSFER, CURLOPT_WRITEFUNCTION, CURLOPT_FILE,
    ];

    private readonly \CurlHandle $curl;

    /** @param array<int, mixed> $options For curl_setopt_array: time-outs, proxy, certificates. */
    public function __construct(private readonly Signer $signer, private readonly array $options = [])
    {
        if (array_intersect(array_keys($options), self::RESERVED)) {
            throw new \InvalidArgumentException('A curl option would change the request or the response; remove it.');
        }
        $this->curl = curl_init();
    }

    /**
     * @throws SaltgateException for a refusal or a badly signed response.
     * @throws \RuntimeException with curl's error number, when there is no response.
     */
    public function send(Request $request): Response
    {
        $sent = $this->signer->sign($request);
        $headers = [];
        $hasBody = $sent->body !== '' || in_array($sent->method, ['POST', 'PUT', 'PATCH'], true);
        curl_reset($this->curl);
        $accepted = curl_setopt_array($this->curl, ($hasBody ? [CURLOPT_POSTFIELDS => $sent->body] : []) + [
            CURLOPT_URL => $sent->url,
            CURLOPT_PROTOCOLS => CURLPROTO_HTTP | CURLPROTO_HTTPS,
            CURLOPT_CUSTOMREQUEST => $sent->method,
            CURLOPT_NOBODY => $sent->method === 'HEAD',
            CURLOPT_HTTPHEADER => self::headerLines($sent),
            CURLOPT_RETURNTRANSFER => true,
            CURLOPT_HEADERFUNCTION => static function (mixed ...$call) use (&$headers): int {
                $pair = explode(':', $call[1], 2);
                if (count($pair) === 2) {
                    $headers[strtolower($pair[0])][] = trim($pair[1]);
                }
                return strlen($call[1]);
            },
        ] + $this->options + [CURLOPT_TIMEOUT => 30]);
        $body = $accepted ? curl_exec($this->curl) : false;
        if (!is_string($body)) {
            throw new \RuntimeException('No response: ' . curl_error($this->curl), curl_errno($this->curl));
        }
        $response = new Response(curl_getinfo($this->curl, CURLINFO_RESPONSE_CODE), $headers, $body);
        $this->signer->checkResponse($sent, $response);
        return $response;
    }

    /** @return list<string> */
    private static function headerLines(Request $request): array
    {
        // Left alone, curl would call an untyped body a form.
        $lines = $request->header('Content-Type') === '' ? ['Content-Type:'] : [];
        foreach ($request->headers as $name => $values) {
            if (is_int($name)) {
                throw new \InvalidArgumentException("Give headers as ['Name' => 'value'].");
            }
            foreach ((array) $values as $value) {
                $lines[] = "$name: $value";
            }
        }
        if (strpbrk($request->method . implode('', $lines), "\r\n\0") !== false) {
            throw Internal\Refuse::malformed('The method or a header has a line break; remove it.');
        }
        return $lines;
    }
}
