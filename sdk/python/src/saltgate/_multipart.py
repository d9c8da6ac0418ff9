"""As strict as the gateway: the standard library's parser repairs what must be refused."""

import re

from ._errors import SaltgateError, malformed
from ._parameter import Kind, Parameter

TOKEN = rb"[-!#$%&'*+.^_`|~0-9A-Za-z]+"
_ATTRIBUTE = re.compile(
    rb"[ \t]*(" + TOKEN + rb""")=(?:"((?:[^"\\]|\\.)*)"|(?!')([^", \t;]*))[ \t]*(?:;|\Z)"""
)
_HEADER = re.compile(rb"(" + TOKEN + rb"):([^\r\n\0]*)")


def _broken(cause: str) -> SaltgateError:
    return malformed(f"The multipart body cannot be read: {cause}. Let an HTTP library build it.")


def _attributes(text: bytes) -> dict[bytes, bytes]:
    found: dict[bytes, bytes] = {}
    text, at = text.strip(), 0
    while at < len(text):
        match = _ATTRIBUTE.match(text, at)
        if not match or match[1].lower() in found:
            raise _broken("an attribute is broken or repeated")
        found[match[1].lower()] = match[2] or match[3] or b""
        at = match.end()
    return found


def _is_remark(name: bytes, value: bytes) -> bool:
    """Such as `size` or `modification-date`, in which no parser can find a name."""
    return b"name" not in name and not re.search(rb"[;=\\]", value)


def _part(text: bytes) -> Parameter:
    head, separator, value = text.partition(b"\r\n\r\n")
    headers: dict[bytes, bytes] = {}
    for line in head.split(b"\r\n"):
        match = _HEADER.fullmatch(line)
        if not separator or not match or match[1].lower() in headers:
            raise _broken("a part has a broken, folded or repeated header")
        headers[match[1].lower()] = match[2].strip()
    disposition, _, rest = headers.get(b"content-disposition", b"").partition(b";")
    attributes = _attributes(rest)
    name = attributes.pop(b"name", None)
    if disposition.strip().lower() != b"form-data" or name is None or b"\\" in name:
        raise _broken("a part has no form-data name, or one with a backslash")
    remarks = {key for key, text in attributes.items() if _is_remark(key, text)}
    if attributes.keys() - (remarks & {b"size"}):
        file_name = attributes.pop(b"filename", None)
        unknown = attributes.keys() - remarks - {b"filename*"}
        if file_name is None or (value and not file_name) or unknown:
            raise _broken("a part has an unknown attribute, or no plain file name")
        return Parameter(name, kind=Kind.UNCOVERED)
    encoding = headers.get(b"content-transfer-encoding", b"binary")
    if encoding.lower() not in (b"binary", b"8bit", b"7bit"):
        raise _broken("a text part has a Content-Transfer-Encoding")
    return Parameter(name, value)


def read_multipart(body: bytes, type_attributes: bytes) -> list[Parameter]:
    attributes = _attributes(type_attributes)
    boundary = attributes.pop(b"boundary", b"")
    # PHP takes the first "boundary" that it finds, wherever that stands.
    decoy = any(b"boundary" in (name + value).lower() for name, value in attributes.items())
    if decoy or not 0 < len(boundary) <= 70 or b"\\" in boundary:
        raise _broken("the Content-Type does not give exactly one usable boundary")
    before, *parts = body.split(b"--" + boundary)
    if before.strip() or not parts or parts.pop().rstrip() != b"--":
        raise _broken("it does not start and end with its boundary")
    if not all(part.startswith(b"\r\n") and part.endswith(b"\r\n") for part in parts):
        raise _broken("a boundary is not on a line of its own")
    return [_part(part[2:-2]) for part in parts]
