import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from urllib.parse import quote, unquote_to_bytes, urlencode

from ._errors import ambiguous, malformed

_ORIGIN = re.compile(r"\Ahttps?://[^/?#]*", re.IGNORECASE)


def to_bytes(text: str) -> bytes:
    return text.encode(errors="surrogateescape")


def percent_decode(text: bytes) -> bytes:
    if re.search(rb"%(?![0-9a-fA-F]{2})", text):
        raise malformed("A percent escape is broken; send '%' itself as %25.")
    return unquote_to_bytes(text)


@dataclass(frozen=True)
class Request:
    """A request as it travels. `url` is absolute, or path and query, already percent-encoded."""

    method: str
    url: str
    headers: Sequence[tuple[str, str]] = ()
    body: bytes = b""

    def header(self, name: str) -> str:
        """The value of a header that may be given only once, or an empty string."""
        values = [value for key, value in self.headers if key.lower() == name.lower()]
        if len(values) > 1:
            raise ambiguous(f"The header {name} is given twice; send it once.")
        return values[0].strip(" \t") if values else ""


def path_of(request: Request) -> bytes:
    return to_bytes(_ORIGIN.sub("", request.url).partition("?")[0] or "/")


def query_of(request: Request) -> bytes:
    return to_bytes(request.url.partition("?")[2])


def check_target(request: Request) -> None:
    path = path_of(request)
    if not path.startswith(b"/") or "#" in request.url:
        raise malformed("The path must start with '/' and have no '#'; send '#' itself as %23.")
    if b"%2f" in path.lower() or re.search(
        rb"[\x00-\x1f\x7f;\\]|//|/\.\.?(/|\Z)", percent_decode(path)
    ):
        raise ambiguous(
            "The path holds a dot segment, '//', ';', a backslash, an encoded slash or a "
            "control character, which servers read in different ways; send the plain path."
        )


def with_query(request: Request, fields: Mapping[str, str]) -> Request:
    base, _, query = request.url.partition("?")
    added = urlencode(fields, quote_via=quote)
    return replace(request, url=f"{base}?{query}&{added}" if query else f"{base}?{added}")


def with_headers(request: Request, fields: Mapping[str, str]) -> Request:
    names = {name.lower() for name in fields}
    kept = [header for header in request.headers if header[0].lower() not in names]
    return replace(request, headers=(*kept, *fields.items()))
