"""Sign and verify Saltgate requests. Client plug-ins: `saltgate.requests`, `saltgate.httpx`."""

from ._errors import SaltgateError
from ._nonces import MemoryNonceStore, NonceStore
from ._request import Request
from ._settings import App, Route
from ._signer import Signer
from ._verifier import Verifier

__all__ = [
    "App",
    "MemoryNonceStore",
    "NonceStore",
    "Request",
    "Route",
    "SaltgateError",
    "Signer",
    "Verifier",
]
