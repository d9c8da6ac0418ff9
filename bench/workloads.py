"""The kinds of request that are measured. To add one, add it to WORKLOADS."""

import hashlib
import secrets
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

APP = "bench"
SECRET = secrets.token_hex(32)


@dataclass(frozen=True)
class Workload:
    name: str
    # The settings of the gateway's one route.
    route: dict[str, object]
    # That many whole HTTP requests, signed now, no two with the same nonce.
    requests: Callable[[int], Iterator[bytes]]


def accesskey_gets(count: int) -> Iterator[bytes]:
    batch = secrets.token_hex(12)
    now = time.time_ns() // 1_000_000
    for number in range(count):
        # The names are in sorted order, and nothing needs encoding.
        query = (
            f"AccessKeyId={APP}&channelId={APP}&nonce={batch}{number:08x}"
            f"&page=1&status=open&timestamp={now}"
        )
        signature = hashlib.md5(f"{query}&key={SECRET}".encode()).hexdigest()
        yield (
            f"GET /api/orders?{query}&signature={signature} HTTP/1.1\r\n"
            "Host: localhost\r\nUser-Agent: wrk\r\nAccept: */*\r\n\r\n"
        ).encode()


WORKLOADS = [Workload("accesskey GET", {"scheme": "accesskey"}, accesskey_gets)]
