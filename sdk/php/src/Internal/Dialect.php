<?php

declare(strict_types=1);

namespace Saltgate\Internal;

/** @internal One way in which clients write parameters into the string to sign. */
final class Dialect
{
    public function __construct(
        private readonly ?\Closure $leavesOut = null,
        private readonly ?\Closure $spell = null,
        public readonly ?\Closure $encode = null,
        private readonly bool $trimsAmpersands = false,
    ) {
    }

    public function write(Parameters $parameters): string
    {
        $encode = $this->encode ?? fn (string $text) => $text;
        $pairs = [];
        foreach ($parameters->items as $each) {
            if ($this->signs($each)) {
                $pairs[] = $encode($each->name) . '=' . $encode($this->spell ? ($this->spell)($each) : $each->value);
            }
        }
        return rtrim(implode('&', $pairs), $this->trimsAmpersands ? '&' : '');
    }

    public function checkNames(Parameters $parameters): void
    {
        $previous = null;
        foreach ($parameters->items as $each) {
            if (!$this->encode && strpbrk($each->name, '&=') !== false) {
                throw Refuse::ambiguous('The name ' . Refuse::excerpt($each->name) . " holds '&' or '='; rename it.");
            }
            if ($previous && $previous->name === $each->name && $this->signs($previous) !== $this->signs($each)) {
                throw Refuse::ambiguous(Refuse::excerpt($each->name) . ' is both signed and unsigned; send it once.');
            }
            $previous = $each;
        }
    }

    public function checkCovered(Parameters $parameters): void
    {
        if ($parameters->bodyUncovered) {
            throw Refuse::uncovered('the body');
        }
        $last = null;
        foreach ($parameters->items as $each) {
            $leftOut = $each->kind === Parameter::UNCOVERED || ($each->value !== '' && !$this->signs($each));
            if ($leftOut || (!$this->encode && str_contains((string) strstr($each->value, '&'), '='))) {
                throw Refuse::uncovered(Refuse::excerpt($each->name));
            }
            $last = $this->signs($each) ? $each : $last;
        }
        if ($this->trimsAmpersands && $last && str_ends_with($last->value, '&')) {
            throw Refuse::uncovered(Refuse::excerpt($last->name));
        }
    }

    private function signs(Parameter $parameter): bool
    {
        return $parameter->isScalar() && !($this->leavesOut && ($this->leavesOut)($parameter));
    }
}
