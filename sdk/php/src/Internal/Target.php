<?php

declare(strict_types=1);

namespace Saltgate\Internal;

use Saltgate\Request;

/** @internal A request's path and query. */
final class Target
{
    public static function path(Request $request): string
    {
        $path = explode('?', (string) preg_replace('~^https?://[^/?#]*~i', '', $request->url), 2)[0];
        return $path === '' ? '/' : $path;
    }

    public static function query(Request $request): string
    {
        return explode('?', $request->url, 2)[1] ?? '';
    }

    public static function decode(string $text): string
    {
        if (preg_match('/%(?![0-9a-f]{2})/i', $text) !== 0) {
            throw Refuse::malformed("A percent escape is broken; send '%' itself as %25.");
        }
        return rawurldecode($text);
    }

    public static function check(Request $request): void
    {
        $path = self::path($request);
        if ($path[0] !== '/' || str_contains($request->url, '#')) {
            throw Refuse::malformed("The path must start with '/' and have no '#'; send '#' itself as %23.");
        }
        $unclear = preg_match('~[\x00-\x1f\x7f;\\\\]|//|/\.\.?(/|\z)~', self::decode($path)) !== 0;
        if ($unclear || stripos($path, '%2f') !== false) {
            throw Refuse::ambiguous(
                "The path holds a dot segment, '//', ';', a backslash, an encoded slash or a control "
                . 'character, which servers read in different ways; send the plain path.',
            );
        }
    }

    /** @param array<string, string> $fields */
    public static function withQuery(Request $request, array $fields): Request
    {
        $url = $request->url . (str_contains($request->url, '?') ? '&' : '?');
        $url .= http_build_query($fields, '', '&', PHP_QUERY_RFC3986);
        return new Request($request->method, $url, $request->headers, $request->body);
    }
}
