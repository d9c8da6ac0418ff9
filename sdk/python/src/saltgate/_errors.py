import json

_STATUS = {
    "malformed_request": 400,
    "ambiguous_request": 400,
    "unsupported_body": 415,
    "bad_response": 502,
    "unavailable": 503,
}


class SaltgateError(Exception):
    """A refusal. `error` is the gateway's name for it, or `bad_response`."""

    def __init__(self, error: str, message: str, status: int | None = None) -> None:
        self.error = error
        self.message = message
        self.status = status or _STATUS.get(error, 401)
        super().__init__(error, message, self.status)

    def __str__(self) -> str:
        return f"{self.error}: {self.message}"


def malformed(message: str) -> SaltgateError:
    return SaltgateError("malformed_request", message)


def ambiguous(message: str) -> SaltgateError:
    return SaltgateError("ambiguous_request", message)


def excerpt(text: bytes) -> str:
    """A caller's text, short and safe to log."""
    return repr(text[:64].decode(errors="replace"))


def gateway_refusal(error: str, status: int, body: bytes) -> SaltgateError:
    try:
        message = str(json.loads(body)["message"])
    except (ValueError, LookupError, TypeError, RecursionError):
        message = "The gateway refused the request."
    return SaltgateError(error, message, status)
