<?php

declare(strict_types=1);

namespace Saltgate\Internal;

use Saltgate\Request;
use Saltgate\Route;

/** @internal */
abstract class Scheme
{
    public const TIME_UNIT_MS = 1;
    public const TTL_MS = 300_000;
    public const MAX_FUTURE_MS = 300_000;

    public static function named(string $name): self
    {
        return match ($name) {
            'header' => new HeaderScheme(),
            'appid' => new AppIdScheme(),
            'accesskey' => new AccessKeyScheme(),
            'rfc9421' => new Rfc9421Scheme(),
            default => throw new \InvalidArgumentException('Unknown scheme; use rfc9421, header, appid or accesskey.'),
        };
    }

    abstract public function sign(Request $request, Signing $signing): Request;

    abstract public function read(Request $request, Route $route): Offer;
}
