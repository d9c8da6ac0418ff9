"""The plug-in for `httpx`, with or without `async`."""

from collections.abc import AsyncGenerator, Generator

import httpx

from ._request import Request
from ._schemes.rfc9421 import HEADERS
from ._signer import Signer

__all__ = ["SaltgateAuth"]


def _forget_signature(request: httpx.Request) -> None:
    """httpx follows redirects, to any host, with a copy of the headers and without asking its auth.

    So they are removed at the first trace event, when the transport has taken its own copy.
    """
    for name in list(request.headers):
        if name.startswith("sign-") or name.title() in HEADERS:
            del request.headers[name]


class SaltgateAuth(httpx.Auth):
    """Signs each request. Raises SaltgateError for a refusal or a badly signed response."""

    def __init__(self, signer: Signer) -> None:
        self._signer = signer

    def sync_auth_flow(
        self, request: httpx.Request
    ) -> Generator[httpx.Request, httpx.Response, None]:
        sent, signed = self._sign(request, request.read())

        def trace(event: str, info: object) -> None:
            _forget_signature(signed)
            if theirs := request.extensions.get("trace"):
                theirs(event, info)

        signed.extensions = {**request.extensions, "trace": trace}
        response = yield signed
        error = response.headers.get("X-Sign-Error")
        if self._signer._needs_body(response.status_code, error):
            self._signer.check_response(sent, response.status_code, error, response.read())

    async def async_auth_flow(
        self, request: httpx.Request
    ) -> AsyncGenerator[httpx.Request, httpx.Response]:
        sent, signed = self._sign(request, await request.aread())

        async def trace(event: str, info: object) -> None:
            _forget_signature(signed)
            if theirs := request.extensions.get("trace"):
                await theirs(event, info)

        signed.extensions = {**request.extensions, "trace": trace}
        response = yield signed
        error = response.headers.get("X-Sign-Error")
        if self._signer._needs_body(response.status_code, error):
            self._signer.check_response(sent, response.status_code, error, await response.aread())

    def _sign(self, request: httpx.Request, body: bytes) -> tuple[Request, httpx.Request]:
        url = str(request.url.copy_with(fragment=None))
        headers = [each for each in request.headers.multi_items() if each[0] != "transfer-encoding"]
        sent = self._signer.sign(Request(request.method, url, headers, body))
        encoded = [(name.encode(), value.encode()) for name, value in sent.headers]
        return sent, httpx.Request(sent.method, sent.url, headers=encoded, content=body)
