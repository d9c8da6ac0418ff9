<?php

declare(strict_types=1);

namespace Saltgate;

/** A request as it travels. `url` is absolute, or path and query, already percent-encoded. */
final class Request
{
    /** @param array<string, string|list<string>> $headers */
    public function __construct(
        public readonly string $method,
        public readonly string $url,
        public readonly array $headers = [],
        public readonly string $body = '',
    ) {
    }

    /** The value of a header that may be given only once, or an empty string. */
    public function header(string $name): string
    {
        $values = [];
        foreach ($this->headers as $key => $value) {
            if (strcasecmp((string) $key, $name) === 0) {
                array_push($values, ...(array) $value);
            }
        }
        if (count($values) > 1) {
            throw new SaltgateException('ambiguous_request', "The header $name is given twice; send it once.");
        }
        return trim($values[0] ?? '', " \t");
    }

    /** @param array<string, string> $headers These replace any of the same name. */
    public function withHeaders(array $headers): self
    {
        $kept = array_diff_ukey($this->headers, $headers, fn ($one, $other) => strcasecmp("$one", "$other"));
        return new self($this->method, $this->url, $kept + $headers, $this->body);
    }

    /**
     * Builds the body here, because one that curl builds cannot be read before it is sent.
     *
     * @param iterable<string|int, string|int|\CURLStringFile> $fields A generator may repeat a name.
     */
    public function withMultipart(iterable $fields): self
    {
        $boundary = bin2hex(random_bytes(16));
        $escapes = ['"' => '%22', "\r" => '%0D', "\n" => '%0A'];
        $body = '';
        foreach ($fields as $name => $value) {
            $body .= "--$boundary\r\nContent-Disposition: form-data; name=\"" . strtr("$name", $escapes) . '"';
            if ($value instanceof \CURLStringFile) {
                $body .= '; filename="' . strtr($value->postname, $escapes + ['\\' => '%5C']) . '"';
                $body .= "\r\nContent-Type: " . str_replace(["\r", "\n"], '', $value->mime);
                $value = $value->data;
            }
            if (!is_string($value) && !is_int($value)) {
                throw new \InvalidArgumentException('A field must be a string, an integer or a CURLStringFile.');
            }
            $body .= "\r\n\r\n$value\r\n";
        }
        $request = new self($this->method, $this->url, $this->headers, "$body--$boundary--\r\n");
        return $request->withHeaders(['Content-Type' => "multipart/form-data; boundary=$boundary"]);
    }
}
