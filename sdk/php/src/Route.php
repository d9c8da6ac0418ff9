<?php

declare(strict_types=1);

namespace Saltgate;

use Saltgate\Internal\Digest;

/** A route's settings, as in the gateway. Only `strict` and `ttlMs` apply to every scheme. */
final class Route
{
    /** @param bool|null $singleUse By default on under `rfc9421`, and off under `header`. */
    public function __construct(
        public readonly bool $strict = false,
        public readonly ?int $ttlMs = null,
        public readonly string $pathTemplate = '',
        public readonly bool $withParams = false,
        public readonly ?bool $singleUse = null,
        public readonly bool $pathOptional = false,
        public readonly ?string $algorithm = null,
    ) {
        Digest::checkAlgorithm($algorithm);
    }
}
