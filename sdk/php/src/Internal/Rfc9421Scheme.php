<?php

declare(strict_types=1);

namespace Saltgate\Internal;

use Saltgate\Request;
use Saltgate\Route;
use Saltgate\SaltgateException;

/** @internal */
final class Rfc9421Scheme extends Scheme
{
    public const TIME_UNIT_MS = 1000;

    private const DIGESTS = ['sha-256' => 'sha256', 'sha-512' => 'sha512'];
    private const COMPONENT = '/^"(@(method|path|query|target-uri|authority|scheme|request-target)'
        . '|[a-z0-9_!#$%&\'*+.^`|~-]+)"\z/';

    public function sign(Request $request, Signing $signing): Request
    {
        $nonce = ($signing->nonce)();
        if ($nonce === '' || strlen($nonce) > 128) {
            throw Refuse::malformed('The nonce is empty or too long; use 1 to 128 bytes.');
        }
        $names = ['@method', '@path', '@query'];
        if ($request->body !== '') {
            $request = $request->withHeaders(['Content-Digest' => 'sha-256=' . self::digest($request, 'sha-256')]);
            array_push($names, 'content-digest', ...($request->header('Content-Type') === '' ? [] : ['content-type']));
        }
        $input = new SignatureInput($names, [
            'created' => (string) intdiv(($signing->clock)(), 1000),
            'keyid' => Structured::quote($signing->app),
            'nonce' => Structured::quote($nonce),
        ]);
        $signature = $input->signature($request, $signing->secret->getValue(), 'https')
            ?? throw Refuse::malformed('The method or Content-Type has a line break; remove it.');
        return $request->withHeaders(['Signature-Input' => 'sig1=' . $input->text(), 'Signature' => "sig1=$signature"]);
    }

    public function read(Request $request, Route $route): Offer
    {
        [$input, $sent] = self::firstSignature($request);
        $parameters = $input->parameters;
        $text = fn (string $key) => Structured::unquote($parameters[$key] ?? '');
        [$code, $nonce, $alg] = array_map($text, ['keyid', 'nonce', 'alg']);
        $times = [$parameters['created'] ?? '0', $parameters['expires'] ?? '0'];
        if (strlen($nonce) > 128 || preg_grep('/^-?\d+\z/', $times) !== $times) {
            throw Refuse::malformed('Send created and expires as integers, and a nonce of at most 128 bytes.');
        }
        Refuse::ifMissing(
            ["The first label's Signature" => $sent, 'created' => $parameters['created'] ?? '', 'keyid' => $code]
            + ($route->singleUse === false ? [] : ['nonce' => $nonce]),
        );
        $isHmac = !isset($parameters['alg']) || $alg === 'hmac-sha256';
        return new Offer(
            $code,
            $parameters['created'],
            fn (#[\SensitiveParameter] string $secret) => $isHmac && self::holds($request, $input, $sent, $secret),
            $nonce === '' ? [] : ['nonce' => $nonce],
            expires: isset($parameters['expires']) ? (int) $parameters['expires'] * 1000 : null,
        );
    }

    /** @return array{SignatureInput, string} */
    private static function firstSignature(Request $request): array
    {
        $fields = [];
        foreach (['Signature-Input', 'Signature'] as $name) {
            $fields[$name] = SignatureInput::field($request, $name) ?? '';
        }
        Refuse::ifMissing($fields);
        [$inputs, $signatures] = array_map(Structured::dictionary(...), array_keys($fields), $fields);
        [$listed, $parameters] = reset($inputs);
        $items = preg_split('/ /', substr($listed, 1, -1), -1, PREG_SPLIT_NO_EMPTY);
        if (!str_starts_with($listed, '(') || array_unique(preg_grep(self::COMPONENT, $items)) !== $items) {
            throw Refuse::malformed('List known components, in lower case, once each and without parameters.');
        }
        $sent = $signatures[key($inputs)][0] ?? '';
        if ($sent !== '' && $sent[0] !== ':') {
            throw Refuse::malformed('The signature is no byte sequence; send it as :base64:.');
        }
        return [new SignatureInput(array_map(Structured::unquote(...), $items), $parameters), $sent];
    }

    private static function holds(
        Request $request,
        SignatureInput $input,
        string $sent,
        #[\SensitiveParameter] string $secret,
    ): bool {
        // TLS often ends in front of the host, so the client may have used either.
        $under = fn (string $scheme) => hash_equals($input->signature($request, $secret, $scheme) ?? '', $sent);
        $coversBody = in_array('content-digest', $input->names, true);
        if (!($under('https') || $under('http')) || ($coversBody && !self::digestHolds($request))) {
            return false;
        }
        $needed = $request->body === '' ? ['@method'] : ['@method', 'content-digest'];
        if (!array_intersect(['@target-uri', '@request-target'], $input->names)) {
            array_push($needed, '@path', ...(Target::query($request) === '' ? [] : ['@query']));
        }
        if ($left = array_diff($needed, $input->names)) {
            throw new SaltgateException('unsigned_content', 'The signature leaves out ' . reset($left) . '; cover it.');
        }
        return true;
    }

    private static function digestHolds(Request $request): bool
    {
        $members = Structured::dictionary('Content-Digest', SignatureInput::field($request, 'Content-Digest') ?? '');
        $known = array_intersect_key($members, self::DIGESTS);
        foreach ($known as $name => $member) {
            if ($member[0] !== self::digest($request, $name)) {
                return false;
            }
        }
        return $known !== [];
    }

    private static function digest(Request $request, string $name): string
    {
        return Structured::byteSequence(hash(self::DIGESTS[$name], $request->body, true));
    }
}
