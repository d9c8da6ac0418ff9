"""RFC 8941 dictionaries. Values stay as they are written, quotes and colons included."""

import base64
import re

from ._errors import malformed

_KEY = r"[a-z*][a-z0-9_.*-]*"
_BARE = (
    r'(?:"(?:[ !#-\[\]-~]|\\["\\])*"|-?[0-9]{1,12}\.[0-9]{1,3}|-?[0-9]{1,15}'
    r"|:[A-Za-z0-9+/=]*:|\?[01]|[A-Za-z*][A-Za-z0-9_!#$%&'*+.^`|~:/-]*)"
)
_PARAMETERS = rf"(?:; *{_KEY}(?:={_BARE})?)*"
_ITEM = _BARE + _PARAMETERS
_LIST = rf"\( *(?:{_ITEM}(?: +{_ITEM})* *)?\)"
_MEMBER = re.compile(rf"({_KEY})(?:=({_LIST}|{_BARE}))?({_PARAMETERS})(?:[ \t]*,[ \t]*(?!\Z)|\Z)")


def read_dictionary(name: str, text: str) -> dict[str, tuple[str, dict[str, str]]]:
    """Each member's value and parameters."""
    members, at = {}, 0
    while at < len(text):
        match = _MEMBER.match(text, at)
        if not match or match[1] in members:
            raise malformed(f"{name} is no RFC 8941 dictionary, or repeats a key; correct it.")
        pairs = re.findall(rf"; *({_KEY})(?:=({_BARE}))?", match[3])
        if len(dict(pairs)) < len(pairs):
            raise malformed(f"{name} repeats a parameter; send it once.")
        members[match[1]], at = (match[2] or "", dict(pairs)), match.end()
    return members


def quote(text: str) -> str:
    if re.search("[^ -~]", text):
        raise malformed("The app code or the nonce is not printable ASCII; use one that is.")
    return '"' + re.sub(r'["\\]', r"\\\g<0>", text) + '"'


def unquote(value: str) -> bytes:
    if value and value[0] != '"':
        raise malformed("keyid, nonce and alg are strings; put them in double quotes.")
    return re.sub(r"\\(.)", r"\1", value[1:-1]).encode()


def byte_sequence(data: bytes) -> str:
    return f":{base64.b64encode(data).decode()}:"
