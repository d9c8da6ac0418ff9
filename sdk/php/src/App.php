<?php

declare(strict_types=1);

namespace Saltgate;

use Saltgate\Internal\Digest;

/** A caller. Any of its secrets verifies; `channel` defaults to its code. */
final class App
{
    /** Holds a list of strings, and hides it from dumps. */
    public readonly \SensitiveParameterValue $secrets;

    /** @param list<string> $secrets */
    public function __construct(
        public readonly string $code,
        #[\SensitiveParameter] array $secrets,
        public readonly string $algorithm = 'md5',
        public readonly string $channel = '',
    ) {
        Digest::checkAlgorithm($algorithm);
        // An unset variable gives false or null, which must not become an empty secret.
        $usable = array_filter($secrets, fn ($secret) => is_string($secret) && $secret !== '');
        $this->secrets = new \SensitiveParameterValue(array_values($usable));
    }
}
