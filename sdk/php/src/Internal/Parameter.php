<?php

declare(strict_types=1);

namespace Saltgate\Internal;

/** @internal */
final class Parameter
{
    public const TEXT = 'text';
    public const NUMBER = 'number';
    public const BOOLEAN = 'boolean';
    public const NOTHING = 'null';
    /** An object, an array or a file. */
    public const UNCOVERED = 'uncovered';

    public function __construct(
        public readonly string $name,
        public readonly string $value,
        public readonly string $kind = self::TEXT,
    ) {
    }

    public function isScalar(): bool
    {
        return $this->kind !== self::NOTHING && $this->kind !== self::UNCOVERED;
    }
}
