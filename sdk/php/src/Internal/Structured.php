<?php

declare(strict_types=1);

namespace Saltgate\Internal;

/** @internal RFC 8941 dictionaries. Values stay as they are written, quotes and colons included. */
final class Structured
{
    private const KEY = '[a-z*][a-z0-9_.*-]*';
    private const BARE = '(?:"(?:[ !#-\[\]-~]|\\\\["\\\\])*"|-?\d{1,12}\.\d{1,3}|-?\d{1,15}'
        . '|:[A-Za-z0-9+\/=]*:|\?[01]|[A-Za-z*][\w!#$%&\'*+.^`|~:\/-]*)';
    private const PARAMETERS = '(?:; *' . self::KEY . '(?:=' . self::BARE . ')?)*';
    private const ITEM = self::BARE . self::PARAMETERS;
    private const MEMBER = '/\G(' . self::KEY . ')(?:=(\( *(?:' . self::ITEM . '(?: +' . self::ITEM . ')* *)?\)|'
        . self::BARE . '))?(' . self::PARAMETERS . ')(?:[ \t]*,[ \t]*(?!\z)|\z)/';

    /** @return array<string, array{string, array<string, string>}> Each member's value and parameters. */
    public static function dictionary(string $name, string $text): array
    {
        $members = [];
        for ($at = 0, $end = strlen($text); $at < $end; $at += strlen($match[0])) {
            if (!preg_match(self::MEMBER, $text, $match, 0, $at) || isset($members[$match[1]])) {
                throw Refuse::malformed("$name is no RFC 8941 dictionary, or repeats a key; correct it.");
            }
            $count = preg_match_all('/; *(' . self::KEY . ')(?:=(' . self::BARE . '))?/', $match[3], $pairs);
            $parameters = array_combine($pairs[1], $pairs[2]);
            if (count($parameters) !== $count) {
                throw Refuse::malformed("$name repeats a parameter; send it once.");
            }
            $members[$match[1]] = [$match[2], $parameters];
        }
        return $members;
    }

    public static function quote(string $text): string
    {
        if (preg_match('/[^ -~]/', $text)) {
            throw Refuse::malformed('The app code or the nonce is not printable ASCII; use one that is.');
        }
        return '"' . addcslashes($text, '"\\') . '"';
    }

    public static function unquote(string $value): string
    {
        if ($value !== '' && $value[0] !== '"') {
            throw Refuse::malformed('keyid, nonce and alg are strings; put them in double quotes.');
        }
        return stripslashes(substr($value, 1, -1));
    }

    public static function byteSequence(string $bytes): string
    {
        return ':' . base64_encode($bytes) . ':';
    }
}
