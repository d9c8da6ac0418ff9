import heapq
import threading
from collections.abc import Callable
from typing import Protocol

from ._errors import SaltgateError
from ._settings import system_clock


class NonceStore(Protocol):
    def claim(self, key: str, expires: int) -> bool:
        """Atomically holds `key` through Unix millisecond `expires`. False if already held."""


class MemoryNonceStore:
    """For one process, with any number of threads. When full it refuses, and evicts nothing."""

    def __init__(self, clock: Callable[[], int] = system_clock, capacity: int = 1_000_000) -> None:
        self._clock = clock
        self._capacity = capacity
        self._lock = threading.Lock()
        self._held: set[str] = set()
        self._by_expiry: list[tuple[int, str]] = []

    def claim(self, key: str, expires: int) -> bool:
        with self._lock:
            now = self._clock()
            while self._by_expiry and self._by_expiry[0][0] < now:
                self._held.remove(heapq.heappop(self._by_expiry)[1])
            if key in self._held:
                return False
            if len(self._held) >= self._capacity:
                raise SaltgateError("unavailable", "The nonce store is full; try again later.")
            self._held.add(key)
            heapq.heappush(self._by_expiry, (expires, key))
            return True
