<?php

declare(strict_types=1);

namespace Saltgate\Internal;

use Saltgate\SaltgateException;

/** @internal */
final class Refuse
{
    public static function malformed(string $message): SaltgateException
    {
        return new SaltgateException('malformed_request', $message);
    }

    public static function ambiguous(string $message): SaltgateException
    {
        return new SaltgateException('ambiguous_request', $message);
    }

    public static function uncovered(string $what): SaltgateException
    {
        return new SaltgateException(
            'unsigned_content',
            "This route is strict, and the signature does not cover $what; send it as signed text.",
        );
    }

    /** @param array<string, string> $fields */
    public static function ifMissing(array $fields): void
    {
        $name = array_search('', $fields, true);
        if ($name !== false) {
            throw new SaltgateException('missing_field', "$name is missing or empty; send it.");
        }
    }

    /** A caller's text, short and safe to log. */
    public static function excerpt(string $text): string
    {
        return (string) json_encode(substr($text, 0, 64), JSON_INVALID_UTF8_SUBSTITUTE | JSON_UNESCAPED_UNICODE);
    }
}
