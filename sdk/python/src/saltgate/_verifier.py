import os
import re
from collections.abc import Callable
from contextlib import suppress

from ._errors import SaltgateError
from ._nonces import MemoryNonceStore, NonceStore
from ._request import Request, check_target
from ._schemes import find_scheme
from ._schemes.base import Offer
from ._settings import App, Route, system_clock

_DEFAULT_ROUTE = Route()
_NOBODY = App("", [])


class Verifier:
    """Tells who signed a request. Routing and permissions are the host's business."""

    def __init__(
        self,
        find_app: Callable[[str], App | None],
        *,
        scheme: str = "accesskey",
        route: Route = _DEFAULT_ROUTE,
        nonces: NonceStore | None = None,
        clock: Callable[[], int] = system_clock,
    ) -> None:
        self._find_app = find_app
        self._scheme = find_scheme(scheme)
        self._route = route
        self._ttl = self._scheme.ttl_ms if route.ttl_ms is None else route.ttl_ms
        self._nonces = MemoryNonceStore(clock) if nonces is None else nonces
        self._clock = clock

    def verify(self, request: Request) -> App:
        """The app that signed the request. Raises SaltgateError otherwise."""
        check_target(request)
        offer = self._scheme.read(request, self._route)
        if not re.fullmatch(rb"0|[1-9]\d{0,17}", offer.time):
            raise SaltgateError(
                "bad_timestamp",
                "Send Unix time as at most 18 digits, with no sign or leading zero.",
            )
        signed_at = int(offer.time) * self._scheme.time_unit_ms
        self._check_window(signed_at)
        if offer.expires is not None and self._clock() > offer.expires:
            raise SaltgateError("expired", "The signature's `expires` has passed; sign afresh.")
        app = self._find_app(offer.app.decode(errors="replace")) or _NOBODY
        expires = signed_at + max(self._ttl, self._scheme.ttl_ms)
        try:
            self._authenticate(offer, app)
        except SaltgateError as refusal:
            # The signature held, so it is spent, lest a changed copy pass.
            if refusal.error in ("unsigned_content", "channel_mismatch"):
                with suppress(Exception):
                    self._claim(offer, app, expires)
            raise
        self._claim(offer, app, expires)
        # Had the window closed meanwhile, the store might have forgotten the first use.
        self._check_window(signed_at)
        return app

    def _check_window(self, signed_at: int) -> None:
        age = self._clock() - signed_at
        if age > self._ttl:
            raise SaltgateError("expired", "The time is too old; check the clock and the unit.")
        if -age > self._scheme.max_future_ms:
            raise SaltgateError("not_yet_valid", "The time is ahead; check the clock and the unit.")

    def _claim(self, offer: Offer, app: App, expires: int) -> None:
        for kind, value in offer.claims.items():
            if not self._nonces.claim(f"{kind}:{app.code.encode().hex()}:{value.hex()}", expires):
                raise SaltgateError("replayed", f"This {kind} has been used; sign afresh.")

    def _authenticate(self, offer: Offer, app: App) -> None:
        secrets = [secret.encode() for secret in app.secrets if secret]
        if not secrets:
            # An unknown app costs the work of one secret, and nobody can sign with this one.
            offer.is_signed_by(app, os.urandom(16))
        if not any(offer.is_signed_by(app, secret) for secret in secrets):
            raise SaltgateError(
                "bad_signature", "The signature does not match; check app, secret and algorithm."
            )
        if offer.channel and offer.channel != (app.channel or app.code).encode():
            raise SaltgateError("channel_mismatch", "Send the channel that came with the key.")
