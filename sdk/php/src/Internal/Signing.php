<?php

declare(strict_types=1);

namespace Saltgate\Internal;

/** @internal A signer's settings. */
final class Signing
{
    public readonly \SensitiveParameterValue $secret;

    public function __construct(
        public readonly string $app,
        #[\SensitiveParameter] string $secret,
        public readonly string $channel,
        public readonly ?string $algorithm,
        public readonly bool $withParams,
        public readonly string $pathTemplate,
        public readonly \Closure $clock,
        public readonly \Closure $nonce,
    ) {
        $this->secret = new \SensitiveParameterValue($secret);
    }
}
