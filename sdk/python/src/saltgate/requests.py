"""The plug-in for `requests`."""

from typing import Any

from requests import PreparedRequest, Response
from requests.auth import AuthBase

from ._request import Request
from ._schemes.rfc9421 import HEADERS
from ._signer import Signer

__all__ = ["SaltgateAuth"]


def _as_bytes(body: Any) -> bytes:
    if hasattr(body, "read"):
        body = body.read()
    if isinstance(body, str):
        return body.encode()
    if isinstance(body, bytes | bytearray | memoryview):
        return bytes(body)
    return b"".join(map(_as_bytes, body or ()))


def _as_text(value: str | bytes) -> str:
    return value.decode("latin-1") if isinstance(value, bytes) else value


class SaltgateAuth(AuthBase):
    """Signs each request. Raises SaltgateError for a refusal or a badly signed response."""

    def __init__(self, signer: Signer) -> None:
        self._signer = signer

    def __call__(self, request: PreparedRequest) -> PreparedRequest:
        body = _as_bytes(request.body)
        if request.body is not None:
            request.body = body
            request.headers.pop("Transfer-Encoding", None)
            request.headers["Content-Length"] = str(len(body))
            vars(request)["_body_position"] = None  # No file is left to rewind on a redirect.
        headers = [(_as_text(name), _as_text(value)) for name, value in request.headers.items()]
        url = (request.url or "").partition("#")[0]
        sent = self._signer.sign(Request(request.method or "GET", url, headers, body))
        request.url = sent.url
        signing = {
            name: value
            for name, value in sent.headers
            if name.startswith("Sign-") or name in HEADERS
        }
        for name, value in signing.items():
            request.headers[name] = value.encode().decode("latin-1")

        def check(response: Response, **_: object) -> Response:
            if response.is_redirect:
                # The next request is a copy of this one, and may go to another host.
                for name in signing:
                    response.request.headers.pop(name, None)
            error = response.headers.get("X-Sign-Error")
            if self._signer._needs_body(response.status_code, error):
                self._signer.check_response(sent, response.status_code, error, response.content)
            return response

        request.hooks["response"].insert(0, check)
        return request
