<?php

declare(strict_types=1);

namespace Saltgate\Internal;

use Saltgate\SaltgateException;

/** @internal As strict as the gateway. */
final class Multipart
{
    public const TOKEN = '[-!#$%&\'*+.^_`|~0-9A-Za-z]+';
    private const ATTRIBUTE = '/\G[ \t]*(' . self::TOKEN . ')='
        . '(?|"((?:[^"\\\\]|\\\\.)*+)"|(?!\')([^", \t;]*))[ \t]*(?:;|\z)/';

    /** @return list<Parameter> */
    public static function parts(string $body, string $typeAttributes): array
    {
        $parts = explode('--' . self::boundary($typeAttributes), $body);
        if (trim(array_shift($parts), " \t\r\n") !== '' || rtrim(array_pop($parts) ?? '', " \t\r\n") !== '--') {
            throw self::broken('it does not start and end with its boundary');
        }
        return array_map(fn (string $part) => self::part($part), $parts);
    }

    private static function boundary(string $typeAttributes): string
    {
        $attributes = self::attributes($typeAttributes);
        $boundary = $attributes['boundary'] ?? '';
        unset($attributes['boundary']);
        // PHP takes the first "boundary" that it finds, wherever that stands.
        $decoy = stripos(implode(' ', [...array_keys($attributes), ...array_values($attributes)]), 'boundary');
        if ($decoy !== false || !preg_match('/^[^\\\\]{1,70}\z/', $boundary)) {
            throw self::broken('the Content-Type does not give exactly one usable boundary');
        }
        return $boundary;
    }

    private static function part(string $text): Parameter
    {
        $halves = explode("\r\n\r\n", substr($text, 2, -2), 2);
        if (!str_starts_with($text, "\r\n") || !str_ends_with($text, "\r\n") || count($halves) < 2) {
            throw self::broken('a boundary or the end of the headers is not on a line of its own');
        }
        $headers = self::headers($halves[0]);
        [$disposition, $rest] = explode(';', $headers['content-disposition'] ?? '', 2) + ['', ''];
        $attributes = self::attributes($rest);
        $name = $attributes['name'] ?? null;
        if (strtolower(trim($disposition)) !== 'form-data' || $name === null || str_contains($name, '\\')) {
            throw self::broken('a part has no form-data name, or one with a backslash');
        }
        // Such as `size` or `modification-date`, in which no parser can find a name.
        $remarks = preg_grep('/name/', array_keys(preg_grep('/^[^;=\\\\]*\z/', $attributes)), PREG_GREP_INVERT);
        if (count($attributes) > (in_array('size', $remarks, true) ? 2 : 1)) {
            $unknown = array_diff(array_keys($attributes), ['name', 'filename', 'filename*'], $remarks);
            if ($unknown || !isset($attributes['filename']) || ($attributes['filename'] === '' && $halves[1] !== '')) {
                throw self::broken('a part has an unknown attribute, or no plain file name');
            }
            return new Parameter($name, '', Parameter::UNCOVERED);
        }
        if (!preg_match('/^(binary|[78]bit)\z/i', $headers['content-transfer-encoding'] ?? 'binary')) {
            throw self::broken('a text part has a Content-Transfer-Encoding');
        }
        return new Parameter($name, $halves[1]);
    }

    /** @return array<string, string> */
    private static function headers(string $head): array
    {
        $headers = [];
        foreach (explode("\r\n", $head) as $line) {
            $readable = preg_match('/^(' . self::TOKEN . '):([^\r\n\0]*)\z/', $line, $match);
            if (!$readable || isset($headers[strtolower($match[1])])) {
                throw self::broken('a part has a broken, folded or repeated header');
            }
            $headers[strtolower($match[1])] = trim($match[2]);
        }
        return $headers;
    }

    /** @return array<string, string> */
    private static function attributes(string $text): array
    {
        $text = trim($text);
        $found = [];
        for ($at = 0, $end = strlen($text); $at < $end; $at += strlen($match[0])) {
            if (!preg_match(self::ATTRIBUTE, $text, $match, 0, $at) || isset($found[strtolower($match[1])])) {
                throw self::broken('an attribute is broken or repeated');
            }
            $found[strtolower($match[1])] = $match[2];
        }
        return $found;
    }

    private static function broken(string $cause): SaltgateException
    {
        return Refuse::malformed("The multipart body cannot be read: $cause. Let a library build it.");
    }
}
