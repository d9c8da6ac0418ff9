<?php

declare(strict_types=1);

namespace Saltgate\Internal;

/** @internal What a request says of itself, not yet checked. */
final class Offer
{
    /**
     * @param \Closure(string, string): bool $isSignedBy Takes a secret and its app's algorithm.
     *     Refuses what is signed but may not pass on this route.
     * @param array<string, string> $claims What may be used only once, by kind.
     * @param int|null $expires The signer's own deadline, in Unix milliseconds.
     */
    public function __construct(
        public readonly string $app,
        public readonly string $time,
        public readonly \Closure $isSignedBy,
        public readonly array $claims,
        public readonly string $channel = '',
        public readonly ?int $expires = null,
    ) {
    }
}
