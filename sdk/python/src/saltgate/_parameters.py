"""A request's query and body, merged and sorted as the gateway does."""

import re
from codecs import BOM_UTF8
from collections import Counter
from dataclasses import dataclass

from ._errors import SaltgateError, ambiguous, excerpt, malformed
from ._json import read_json
from ._multipart import TOKEN, read_multipart
from ._parameter import Kind, Parameter
from ._request import Request, percent_decode, query_of, to_bytes

# Clients also put a charset's name in Content-Encoding. These keep ASCII as it is.
_PLAIN_ENCODING = re.compile(
    r"|identity|utf-?8|(us-)?ascii|iso-8859-1|latin1|windows-1252|"
    r"gbk|gb2312|gb18030|big5|shift_jis|euc-(jp|kr)"
)
_FORM = b"application/x-www-form-urlencoded"
_MULTIPART = b"multipart/form-data"


@dataclass(frozen=True)
class Parameters:
    items: list[Parameter]
    body_uncovered: bool = False

    def field(self, name: str) -> bytes:
        values = [each.value for each in self.items if each.name == name.encode()]
        if len(values) > 1:
            raise ambiguous(f"The parameter {name} is given twice; send it once.")
        return values[0] if values else b""

    def without(self, name: str) -> "Parameters":
        return Parameters(
            [each for each in self.items if each.name != name.encode()], self.body_uncovered
        )


def read_form(form: bytes) -> list[Parameter]:
    pairs = (pair.partition(b"=") for pair in form.replace(b"+", b" ").split(b"&") if pair)
    return [Parameter(percent_decode(name), percent_decode(value)) for name, _, value in pairs]


def _read_body(request: Request, reads_json: bool) -> list[Parameter] | None:
    """None where the signature does not cover the body."""
    media_type, _, attributes = to_bytes(request.header("Content-Type")).partition(b";")
    media_type = media_type.strip().lower()
    if not request.body:
        return []
    if media_type and not re.fullmatch(TOKEN + b"(/" + TOKEN + b")?", media_type):
        raise malformed("The Content-Type is no media type; send one such as application/json.")
    if not reads_json and media_type not in (_FORM, _MULTIPART):
        return None
    if not _PLAIN_ENCODING.fullmatch(request.header("Content-Encoding").lower()):
        raise SaltgateError(
            "unsupported_body", "A signed body cannot have a Content-Encoding; send it plain."
        )
    first = request.body.removeprefix(BOM_UTF8).lstrip(b" \t\r\n")[:1]
    if media_type == _FORM:
        if first in (b"{", b"["):
            raise ambiguous("The form looks like JSON; its type should be application/json.")
        return read_form(request.body)
    if media_type == _MULTIPART:
        return read_multipart(request.body, attributes)
    typed = media_type == b"application/json" or media_type.endswith(b"+json")
    if typed or (media_type in (b"", b"text/plain") and first == b"{"):
        return read_json(request.body)
    raise SaltgateError(
        "unsupported_body", "This body cannot be signed; send JSON, a form or multipart."
    )


def read_parameters(request: Request, *, reads_json: bool) -> Parameters:
    query = read_form(query_of(request))
    body = _read_body(request, reads_json)
    in_query = {each.name: each.value for each in query}
    counts = Counter(each.name for each in query + (body or []))
    merged = []
    for each in body or []:
        if each.name in in_query:
            if counts[each.name] > 2 or not each.is_scalar or each.value != in_query[each.name]:
                raise ambiguous(f"{excerpt(each.name)} differs in query and body; send it once.")
            # The query's copy stays text to the upstream, so this may not be read more loosely.
            if each.kind is Kind.BOOLEAN:
                each = each._replace(kind=Kind.TEXT)
        merged.append(each)
    in_body = {each.name for each in merged}
    merged += [each for each in query if each.name not in in_body]
    return Parameters(sorted(merged, key=lambda each: each.name), body is None)
