<?php

declare(strict_types=1);

namespace Saltgate;

interface NonceStore
{
    /** Atomically holds `$key` through Unix millisecond `$expires`. False if already held. */
    public function claim(string $key, int $expires): bool;
}
