<?php

declare(strict_types=1);

namespace Saltgate\Internal;

/** @internal Walks text that json_decode has accepted, since that loses repeated names and numbers' text. */
final class Json
{
    /** @return list<Parameter>|null The top-level members, or null where the value is no object. */
    public static function members(string $text): ?array
    {
        $text = self::withoutBom($text);
        json_decode($text, true);
        if (json_last_error() !== JSON_ERROR_NONE) {
            throw Refuse::malformed('The body is not valid JSON; send one JSON value, in UTF-8.');
        }
        $at = 0;
        if (self::token($text, $at) !== '{') {
            return null;
        }
        $members = [];
        while (($token = self::token($text, $at)) !== '}') {
            $name = json_decode($token);
            if (isset($members[$name])) {
                throw Refuse::ambiguous('A JSON member is given twice; send it once.');
            }
            $members[$name] = self::value($name, $text, $at);
        }
        return array_values($members);
    }

    public static function withoutBom(string $text): string
    {
        return str_starts_with($text, "\u{FEFF}") ? substr($text, 3) : $text;
    }

    private static function value(string $name, string $text, int &$at): Parameter
    {
        $token = self::token($text, $at);
        $nesting = ['{' => 1, '[' => 1, '}' => -1, ']' => -1];
        $depth = $nesting[$token] ?? 0;
        while ($depth > 0) {
            $depth += $nesting[self::token($text, $at)] ?? 0;
        }
        return match ($token[0]) {
            '{', '[' => new Parameter($name, '', Parameter::UNCOVERED),
            '"' => new Parameter($name, json_decode($token)),
            default => self::literal($name, $token),
        };
    }

    private static function literal(string $name, string $token): Parameter
    {
        return match (true) {
            $token === 'null' => new Parameter($name, '', Parameter::NOTHING),
            $token === 'true', $token === 'false' => new Parameter($name, $token, Parameter::BOOLEAN),
            is_numeric($token) => new Parameter($name, $token, Parameter::NUMBER),
            // PHP also accepts TRUE and Null.
            default => throw Refuse::malformed('Write true, false and null in lower case.'),
        };
    }

    private static function token(string $text, int &$at): string
    {
        $at += strspn($text, " \t\r\n,:", $at);
        $start = $at++;
        if ($text[$start] === '"') {
            while ($text[$at += strcspn($text, '"\\', $at)] === '\\') {
                $at += 2;
            }
            $at++;
        } elseif (!str_contains('{}[]', $text[$start])) {
            $at += strcspn($text, " \t\r\n,]}", $at);
        }
        return substr($text, $start, $at - $start);
    }
}
