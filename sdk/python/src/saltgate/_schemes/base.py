from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from .._errors import SaltgateError
from .._request import Request
from .._settings import App, Route, Signing


@dataclass(frozen=True)
class Offer:
    """What a request says of itself, not yet checked."""

    app: bytes
    time: bytes
    # Whether this secret signed it. Refuses what is signed but may not pass on this route.
    is_signed_by: Callable[[App, bytes], bool]
    # What may be used only once, by kind.
    claims: Mapping[str, bytes]
    channel: bytes = b""
    # The signer's own deadline, in Unix milliseconds.
    expires: int | None = None


class Scheme(ABC):
    time_unit_ms = 1
    ttl_ms = 300_000
    max_future_ms = 300_000
    signs_responses = False

    @abstractmethod
    def sign(self, request: Request, signing: Signing) -> Request: ...

    @abstractmethod
    def read(self, request: Request, route: Route) -> Offer: ...

    def is_signed_response(
        self, sent: Request, body: bytes, algorithm: str | None, secret: bytes
    ) -> bool:
        return False


def require(fields: Mapping[str, bytes]) -> None:
    for name, value in fields.items():
        if not value:
            raise SaltgateError("missing_field", f"{name} is missing or empty; send it.")
