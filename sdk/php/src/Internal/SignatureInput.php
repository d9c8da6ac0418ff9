<?php

declare(strict_types=1);

namespace Saltgate\Internal;

use Saltgate\Request;

/** @internal What an RFC 9421 signature covers. */
final class SignatureInput
{
    /**
     * @param list<string> $names
     * @param array<string, string> $parameters As they are written.
     */
    public function __construct(public readonly array $names, public readonly array $parameters)
    {
    }

    /** A header's lines as one value, or null. */
    public static function field(Request $request, string $name): ?string
    {
        $values = [];
        foreach ($request->headers as $key => $value) {
            if (strcasecmp((string) $key, $name) === 0) {
                array_push($values, ...(array) $value);
            }
        }
        return $values === [] ? null : implode(', ', array_map(fn ($each) => trim("$each", " \t"), $values));
    }

    public function text(): string
    {
        $text = '(' . implode(' ', array_map(Structured::quote(...), $this->names)) . ')';
        foreach ($this->parameters as $key => $value) {
            $text .= $value === '' ? ";$key" : ";$key=$value";
        }
        return $text;
    }

    /** Null if a component is absent, or would break its line. */
    public function signature(Request $request, #[\SensitiveParameter] string $secret, string $scheme): ?string
    {
        $base = '';
        foreach ($this->names as $name) {
            $value = $name[0] === '@' ? self::derived($request, $name, $scheme) : self::field($request, $name);
            if ($value === null || str_contains($value, "\n")) {
                return null;
            }
            $base .= "\"$name\": $value\n";
        }
        $base .= '"@signature-params": ' . $this->text();
        return Structured::byteSequence(hash_hmac('sha256', $base, $secret, true));
    }

    private static function derived(Request $request, string $name, string $scheme): ?string
    {
        $query = '?' . Target::query($request);
        $target = Target::path($request) . (str_contains($request->url, '?') ? $query : '');
        $host = $request->header('Host');
        // A slash in Host could stand in for the start of the signed path.
        $hasHost = $host !== '' && strpbrk($host, '/?#') === false;
        $usualPort = $scheme === 'https' ? '/:443\z/' : '/:80\z/';
        return match ($name) {
            '@method' => $request->method,
            '@path' => Target::path($request),
            '@query' => $query,
            '@request-target' => $target,
            '@scheme' => $scheme,
            '@authority' => $hasHost ? preg_replace($usualPort, '', strtolower($host)) : null,
            '@target-uri' => $hasHost ? "$scheme://$host$target" : null,
        };
    }
}
