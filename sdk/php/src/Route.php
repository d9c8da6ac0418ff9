<?php

declare(strict_types=1);

namespace Saltgate;

use Saltgate\Internal\Digest;

/** A route's settings, as in the gateway. Only `strict` and `ttlMs` apply to every scheme. */
final class Route
{
    public function __construct(
        public readonly bool $strict = false,
        public readonly ?int $ttlMs = null,
        public readonly string $pathTemplate = '',
        public readonly bool $withParams = false,
        public readonly bool $singleUse = false,
        public readonly bool $pathOptional = false,
        public readonly ?string $algorithm = null,
    ) {
        Digest::checkAlgorithm($algorithm);
    }
}
