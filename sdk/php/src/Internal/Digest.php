<?php

declare(strict_types=1);

namespace Saltgate\Internal;

/** @internal */
final class Digest
{
    private const ALGORITHMS = ['md5', 'sha1', 'sha256', 'sm3', 'hmac-sha256'];

    public static function checkAlgorithm(?string $algorithm): void
    {
        if ($algorithm !== null && !in_array($algorithm, self::ALGORITHMS, true)) {
            throw new \InvalidArgumentException('Use one of these algorithms: ' . implode(', ', self::ALGORITHMS));
        }
    }

    public static function hex(
        string $algorithm,
        #[\SensitiveParameter] string $message,
        #[\SensitiveParameter] string $secret,
    ): string {
        // Checked first: a warning from OpenSSL could become a stack trace that shows the message.
        if ($algorithm === 'sm3' && !in_array('sm3', openssl_get_md_methods(), true)) {
            throw new \RuntimeException('This PHP has no SM3; use one whose OpenSSL includes it.');
        }
        return match ($algorithm) {
            'hmac-sha256' => hash_hmac('sha256', $message, $secret),
            'sm3' => openssl_digest($message, 'sm3') ?: throw new \RuntimeException('OpenSSL failed at SM3.'),
            default => hash($algorithm, $message),
        };
    }

    public static function matches(string $expected, string $sent): bool
    {
        return hash_equals($expected, strtolower($sent));
    }
}
