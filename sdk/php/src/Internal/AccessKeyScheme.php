<?php

declare(strict_types=1);

namespace Saltgate\Internal;

/** @internal */
final class AccessKeyScheme extends SortedScheme
{
    public function __construct()
    {
        $dialects = [
            self::encoder('-_.~', '%20'), // RFC 3986
            self::encoder('-_.~', '+'), // Go, Python's quote_plus
            self::encoder('-_.*', '+'), // Java, Rust
            self::encoder('-_.', '+'), // urlencode
            self::encoder("-_.~*!'()", '%20'), // JavaScript
            self::encoder('-_.~/', '%20'), // Python's quote
            self::encoder('-_.*!()', '+'), // C#
            self::encoder('', '%20'),
        ];
        parent::__construct('AccessKeyId', ['signature', 'sign'], $dialects, 'channelId', '&key=');
    }

    private static function encoder(string $bare, string $space): Dialect
    {
        $changes = ['%20' => $space];
        foreach (str_split("-_.~*!'()/") as $mark) {
            $changes[rawurlencode($mark)] = str_contains($bare, $mark) ? $mark : sprintf('%%%02X', ord($mark));
        }
        return new Dialect(encode: fn (string $text) => strtr(rawurlencode($text), $changes));
    }
}
