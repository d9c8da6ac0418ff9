"""Callers who keep calling while a test does something else."""

import threading
from concurrent.futures import ThreadPoolExecutor

from .waiting import wait_for


class Traffic:
    """Within `with`, threads repeat `step` and gather what it returns in `results`."""

    def __init__(self, step, threads=4):
        self.results = []
        self._step = step
        self._threads = threads
        self._over = threading.Event()

    def __enter__(self):
        self._pool = ThreadPoolExecutor(self._threads)
        self._callers = [self._pool.submit(self._repeat) for _ in range(self._threads)]
        return self

    def __exit__(self, *_):
        self._over.set()
        self._pool.shutdown()
        for caller in self._callers:
            caller.result()

    def _repeat(self):
        # Paced, so that a long wait does not use up the loopback's ports.
        while not self._over.wait(0.005):
            self.results.append(self._step())

    def wait_for(self, result, count=10):
        """Until that many more steps have had this result."""
        start = len(self.results)
        wait_for(lambda: self.results[start:].count(result) >= count, f"{count} times {result}")
