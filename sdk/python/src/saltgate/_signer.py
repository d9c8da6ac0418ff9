import re
import secrets
from collections.abc import Callable

from ._digest import check_algorithm
from ._errors import SaltgateError, gateway_refusal, malformed
from ._request import Request, check_target
from ._schemes import find_scheme
from ._settings import Signing, system_clock


class Signer:
    """Signs requests in one app's name. Safe to share between threads."""

    def __init__(
        self,
        app: str,
        secret: str,
        *,
        scheme: str = "accesskey",
        channel: str = "",
        algorithm: str | None = None,
        with_params: bool = False,
        path_template: str = "",
        verify_response: bool = True,
        clock: Callable[[], int] = system_clock,
        nonce: Callable[[], str] = lambda: secrets.token_hex(16),
    ) -> None:
        if not app or not secret:
            raise ValueError("The app code or the secret is empty; set both.")
        if app != app.strip() or re.search(r"[\x00-\x1f\x7f]", app + path_template):
            raise ValueError("The app code or template has a control character or a stray space.")
        check_algorithm(algorithm)
        self._scheme = find_scheme(scheme)
        self._app = app
        self._secret = secret.encode()
        self._channel = channel or app
        self._algorithm = algorithm
        self._with_params = with_params
        self._path_template = path_template
        self._verify_response = verify_response and self._scheme.signs_responses
        self._clock = clock
        self._nonce = nonce

    def sign(self, request: Request) -> Request:
        """The request with its signing fields added, and the same body."""
        if re.search("[^!-~]", request.url):
            raise malformed("The URL has a space or a character beyond ASCII; percent-encode it.")
        check_target(request)
        signing = Signing(
            self._app,
            self._secret,
            self._channel,
            self._algorithm,
            self._with_params,
            self._path_template,
            self._clock(),
            self._nonce(),
        )
        return self._scheme.sign(request, signing)

    def check_response(self, sent: Request, status: int, error: str | None, body: bytes) -> None:
        """Raises for a refusal (`error` is its X-Sign-Error), or a badly signed `appid` reply."""
        if error:
            raise gateway_refusal(error, status, body)
        if (
            body
            and self._needs_body(status, error)
            and not self._scheme.is_signed_response(sent, body, self._algorithm, self._secret)
        ):
            raise SaltgateError(
                "bad_response",
                "The response is not signed for this request; do not trust it. "
                "If the route has `sign-response: false`, pass verify_response=False.",
            )

    def _needs_body(self, status: int, error: str | None) -> bool:
        """Lets the plug-ins leave other responses streaming."""
        return bool(error) or (self._verify_response and 200 <= status < 300)
