<?php

declare(strict_types=1);

namespace Saltgate\Internal;

use Saltgate\Request;
use Saltgate\SaltgateException;

/** @internal A request's query and body, merged and sorted as the gateway does. */
final class Parameters
{
    private const FORM = 'application/x-www-form-urlencoded';
    private const MULTIPART = 'multipart/form-data';
    /** Clients also put a charset's name in Content-Encoding. These keep ASCII as it is. */
    private const PLAIN_ENCODING = '/^(|identity|utf-?8|(us-)?ascii|iso-8859-1|latin1|windows-1252|'
        . 'gbk|gb2312|gb18030|big5|shift_jis|euc-(jp|kr))\z/i';

    /** @var list<Parameter> */
    public readonly array $items;

    /** @param array<Parameter> $items */
    public function __construct(array $items, public readonly bool $bodyUncovered = false)
    {
        usort($items, fn (Parameter $one, Parameter $other) => strcmp($one->name, $other->name));
        $this->items = $items;
    }

    public static function read(Request $request, bool $readsJson): self
    {
        $query = self::form(Target::query($request));
        $body = self::body($request, $readsJson);
        $inQuery = array_column($query, null, 'name');
        $counts = array_count_values(array_column([...$query, ...($body ?? [])], 'name'));
        $merged = [];
        foreach ($body ?? [] as $each) {
            $twin = $inQuery[$each->name] ?? null;
            if ($twin && ($counts[$each->name] > 2 || !$each->isScalar() || $each->value !== $twin->value)) {
                throw Refuse::ambiguous(Refuse::excerpt($each->name) . ' differs in query and body; send it once.');
            }
            // The query's copy stays text to the upstream, so a boolean may not be read more loosely.
            $merged[] = $twin && $each->kind === Parameter::BOOLEAN ? $twin : $each;
        }
        $inBody = array_column($merged, null, 'name');
        $queryAlone = array_filter($query, fn (Parameter $each) => !isset($inBody[$each->name]));
        return new self([...$merged, ...$queryAlone], $body === null);
    }

    /** @return list<Parameter> Unlike parse_str, keeps repeated names, dots and spaces. */
    public static function form(string $form): array
    {
        $pairs = [];
        foreach (array_diff(explode('&', strtr($form, '+', ' ')), ['']) as $pair) {
            [$name, $value] = explode('=', $pair, 2) + ['', ''];
            $pairs[] = new Parameter(Target::decode($name), Target::decode($value));
        }
        return $pairs;
    }

    public function field(string $name): string
    {
        $found = array_values(array_filter($this->items, fn (Parameter $each) => $each->name === $name));
        if (count($found) > 1) {
            throw Refuse::ambiguous("The parameter $name is given twice; send it once.");
        }
        return $found[0]->value ?? '';
    }

    public function without(string $name): self
    {
        return new self(array_filter($this->items, fn ($each) => $each->name !== $name), $this->bodyUncovered);
    }

    /** @return list<Parameter>|null Null where the signature does not cover the body. */
    private static function body(Request $request, bool $readsJson): ?array
    {
        [$type, $attributes] = explode(';', $request->header('Content-Type'), 2) + ['', ''];
        $type = strtolower(trim($type));
        if ($request->body === '') {
            return [];
        }
        if ($type !== '' && !preg_match('@^' . Multipart::TOKEN . '(/' . Multipart::TOKEN . ')?\z@', $type)) {
            throw Refuse::malformed('The Content-Type is no media type; send one such as application/json.');
        }
        if (!$readsJson && $type !== self::FORM && $type !== self::MULTIPART) {
            return null;
        }
        if (!preg_match(self::PLAIN_ENCODING, $request->header('Content-Encoding'))) {
            throw new SaltgateException('unsupported_body', 'Send a signed body with no Content-Encoding.');
        }
        $first = substr(ltrim(Json::withoutBom($request->body), " \t\r\n"), 0, 1);
        if ($type === self::FORM && ($first === '{' || $first === '[')) {
            throw Refuse::ambiguous('The form looks like JSON; its type should be application/json.');
        }
        $isJson = $type === 'application/json' || str_ends_with($type, '+json')
            || ($first === '{' && ($type === '' || $type === 'text/plain'));
        return match (true) {
            $type === self::FORM => self::form($request->body),
            $type === self::MULTIPART => Multipart::parts($request->body, $attributes),
            $isJson => Json::members($request->body),
            default => throw new SaltgateException('unsupported_body', 'Send JSON, a form or multipart/form-data.'),
        };
    }
}
