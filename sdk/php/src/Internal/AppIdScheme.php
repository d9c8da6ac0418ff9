<?php

declare(strict_types=1);

namespace Saltgate\Internal;

use Saltgate\Request;

/** @internal */
final class AppIdScheme extends SortedScheme
{
    public const TIME_UNIT_MS = 1000;

    public function __construct()
    {
        $php = new Dialect(
            leavesOut: fn (Parameter $each) => match ($each->kind) {
                Parameter::NUMBER => preg_match('/^[-0.]+(e|\z)/i', $each->value) === 1,
                Parameter::BOOLEAN => $each->value === 'false',
                default => $each->value === '' || $each->value === '0',
            },
            spell: fn (Parameter $each) => $each->kind === Parameter::BOOLEAN ? '1' : $each->value,
            trimsAmpersands: true,
        );
        // Even from PHP we sign by the Node and Java rule, which covers zero and false.
        parent::__construct('appId', ['sign'], [new Dialect(), $php], readsJson: true, upperCase: true);
    }

    public function isSignedResponse(Request $sent, string $body, Signing $signing): bool
    {
        try {
            $members = new Parameters(Json::members($body) ?? []);
            $nonce = (new Parameters(Parameters::form(Target::query($sent))))->field('nonce');
        } catch (SaltgateException) {
            return false;
        }
        $secret = $signing->secret->getValue();
        $expected = $this->signature($members->without('sign'), $this->dialects[0], $signing->algorithm, $secret);
        // Without `code`, the request's own fields would pass for its response.
        return $members->field('code') !== ''
            && $nonce !== ''
            && $members->field('nonce') === $nonce
            && !in_array(Parameter::UNCOVERED, array_column($members->items, 'kind'), true)
            && Digest::matches($expected, $members->field('sign'));
    }
}
