"""A server under measurement: a child process pinned to one core."""

import ctypes
import os
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

HOST = "127.0.0.1"
LIBC = ctypes.CDLL(None)


class BenchError(Exception):
    """The run gives no figure that can be trusted."""


@dataclass(frozen=True)
class Server:
    pid: int
    port: int

    def _processes(self) -> list[int]:
        """The process and its running children."""
        found = [self.pid]
        for stat in Path("/proc").glob("[0-9]*/stat"):
            with suppress(OSError):  # That process has just ended.
                if int(stat.read_bytes().rpartition(b")")[2].split()[1]) == self.pid:
                    found.append(int(stat.parent.name))
        return found

    def cpu_seconds(self) -> float:
        """User and system time of them all, from the scheduler's count of nanoseconds."""
        total = 0.0
        for pid in self._processes():
            clock = ctypes.c_int()
            if LIBC.clock_getcpuclockid(pid, ctypes.byref(clock)) == 0:
                with suppress(OSError):
                    total += time.clock_gettime(clock.value)
        return total

    def _memory(self, field: str) -> int:
        """Of the largest process: a sum would count twice what nginx's two share."""
        texts = (Path(f"/proc/{pid}/status").read_text() for pid in self._processes())
        return max(int(text.partition(f"{field}:")[2].split()[0]) for text in texts) * 1024

    def settled_bytes(self) -> int:
        """Resident memory, after a pause for the work in hand to end."""
        time.sleep(0.3)
        return self._memory("VmRSS")

    def peak_bytes(self) -> int:
        return self._memory("VmHWM")

    def reset_peak(self) -> None:
        for pid in self._processes():
            Path(f"/proc/{pid}/clear_refs").write_text("5")

    def open_files(self) -> int:
        return len(os.listdir(f"/proc/{self.pid}/fd"))


def pinned(core: int, command: list[str]) -> list[str]:
    return ["taskset", "--cpu-list", str(core), *command]


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return int(probe.getsockname()[1])


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


@contextmanager
def serving(command: list[str], port: int, core: int, folder: Path) -> Iterator[Server]:
    log = folder / "output.log"
    with log.open("wb") as output:
        process = subprocess.Popen(
            pinned(core, command), stdin=subprocess.DEVNULL, stdout=output, stderr=output
        )
    try:
        deadline = time.monotonic() + 30
        while not _is_listening(port):
            if process.poll() is not None or time.monotonic() > deadline:
                raise BenchError(f"{command[0]} did not start:\n{log.read_text()}")
            time.sleep(0.02)
        yield Server(process.pid, port)
    finally:
        process.terminate()
        try:
            process.wait(30)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
