import time
from collections.abc import Sequence
from dataclasses import dataclass, field

from ._digest import check_algorithm


def system_clock() -> int:
    return time.time_ns() // 1_000_000


@dataclass(frozen=True)
class App:
    """A caller. Any of its `secrets` verifies; `channel` defaults to its code."""

    code: str
    secrets: Sequence[str] = field(repr=False)
    algorithm: str = "md5"
    channel: str = ""

    def __post_init__(self) -> None:
        # A string is a sequence too, and each of its letters would pass for a secret.
        if isinstance(self.secrets, str):
            raise TypeError("`secrets` is a list; write [secret].")
        check_algorithm(self.algorithm)


@dataclass(frozen=True, kw_only=True)
class Route:
    """A route's settings, as in the gateway. Only `strict` and `ttl_ms` apply to every scheme."""

    strict: bool = False
    ttl_ms: int | None = None
    path_template: str = ""
    with_params: bool = False
    # By default on under `rfc9421`, and off under `header`.
    single_use: bool | None = None
    path_optional: bool = False
    algorithm: str | None = None

    def __post_init__(self) -> None:
        check_algorithm(self.algorithm)


@dataclass(frozen=True)
class Signing:
    """What a scheme needs to sign one request."""

    app: str
    secret: bytes = field(repr=False)
    channel: str
    algorithm: str | None
    with_params: bool
    path_template: str
    now: int
    nonce: str
