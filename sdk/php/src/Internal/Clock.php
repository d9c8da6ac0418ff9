<?php

declare(strict_types=1);

namespace Saltgate\Internal;

/** @internal */
final class Clock
{
    public static function system(): \Closure
    {
        return static fn (): int => (int) (microtime(true) * 1000);
    }
}
