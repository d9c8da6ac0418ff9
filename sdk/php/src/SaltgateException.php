<?php

declare(strict_types=1);

namespace Saltgate;

/** A refusal. `error` is the gateway's name for it, or `bad_response`. */
final class SaltgateException extends \RuntimeException
{
    public readonly int $status;

    public function __construct(public readonly string $error, string $message, ?int $status = null)
    {
        $this->status = $status ?? match ($error) {
            'malformed_request', 'ambiguous_request' => 400,
            'unsupported_body' => 415,
            'bad_response' => 502,
            'unavailable' => 503,
            default => 401,
        };
        parent::__construct($message, $this->status);
    }
}
