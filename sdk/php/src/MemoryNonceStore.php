<?php

declare(strict_types=1);

namespace Saltgate;

/** For one long-running process. When full it refuses, and evicts nothing. */
final class MemoryNonceStore implements NonceStore
{
    private readonly \Closure $clock;
    /** @var \SplMinHeap<array{int, string}> */
    private readonly \SplMinHeap $byExpiry;
    /** @var array<string, true> */
    private array $held = [];

    public function __construct(?\Closure $clock = null, private readonly int $capacity = 100_000)
    {
        $this->clock = $clock ?? Internal\Clock::system();
        $this->byExpiry = new \SplMinHeap();
    }

    public function claim(string $key, int $expires): bool
    {
        // These start each request with empty memory, so every replay would pass.
        if (preg_match('/fcgi|apache|litespeed|cli-server/', PHP_SAPI)) {
            throw new \LogicException('Memory does not outlast a request here; give the Verifier a shared NonceStore.');
        }
        $now = ($this->clock)();
        while (!$this->byExpiry->isEmpty() && $this->byExpiry->top()[0] < $now) {
            unset($this->held[$this->byExpiry->extract()[1]]);
        }
        if (isset($this->held[$key])) {
            return false;
        }
        if (count($this->held) >= $this->capacity) {
            throw new SaltgateException('unavailable', 'The nonce store is full; try again later.');
        }
        $this->held[$key] = true;
        $this->byExpiry->insert([$expires, $key]);
        return true;
    }
}
