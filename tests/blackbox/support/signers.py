"""Signers for the three schemes. They share no code with the product, and so check it."""

import hashlib
import hmac
import json
import secrets
import string
import time
from dataclasses import dataclass
from urllib.parse import parse_qsl, urlencode

from .client import to_bytes

# What each language's encoder writes for a space, and the punctuation that it leaves bare.
ENCODERS = {
    "rfc3986": ("%20", "-_.~"),
    "go": ("+", "-_.~"),
    "java": ("+", "-_.*"),
    "php": ("+", "-_."),
    "javascript": ("%20", "-_.~*!'()"),
    "python": ("%20", "-_.~/"),
    "csharp": ("+", "-_.*!()"),
    "alphanumeric": ("%20", ""),
}


class Number(str):
    """A JSON number, as it was spelled."""


def now_ms():
    return time.time_ns() // 1_000_000


def digest(algorithm, text):
    return hashlib.new(algorithm, to_bytes(text)).hexdigest()


def read_pairs(text):
    return parse_qsl(text, keep_blank_values=True, errors="surrogateescape")


def read_members(text):
    """The top-level members that are signed: no null, and nothing nested."""
    members = json.loads(text, parse_int=Number, parse_float=Number)
    return [(name, value) for name, value in members.items() if isinstance(value, str | bool)]


def parameters(request, *, read_json=True):
    in_query = read_pairs(request.target.partition("?")[2])
    content_type = request.headers.get("Content-Type") or ""
    in_body = []
    if "x-www-form-urlencoded" in content_type:
        in_body = read_pairs(request.body.decode("utf-8", "surrogateescape"))
    elif "json" in content_type and read_json:
        in_body = read_members(request.body)
    return in_query + [pair for pair in in_body if pair not in in_query]


def joined(pairs, spell=str):
    def text(value):
        return json.dumps(value) if isinstance(value, bool) else value

    ordered = sorted(pairs, key=lambda pair: to_bytes(pair[0]))
    return "&".join(f"{spell(name)}={spell(text(value))}" for name, value in ordered)


def percent_encode(text, encoder="rfc3986"):
    space, bare = ENCODERS[encoder]
    spelling = {ord(letter): letter for letter in string.ascii_letters + string.digits + bare}
    spelling[ord(" ")] = space
    return "".join(spelling.get(byte, f"%{byte:02X}") for byte in to_bytes(text))


def with_query(request, fields):
    separator = "&" if "?" in request.target else "?"
    return request.but(target=request.target + separator + urlencode(fields))


def is_falsy_in_php(value):
    return float(value) == 0 if isinstance(value, Number) else value in ("", "0", False)


@dataclass(frozen=True)
class App:
    """A caller. Each scheme's method returns a signed copy of a Request."""

    code: str
    secret: str
    algorithm: str = "md5"
    channel: str | None = None

    def header_signature(self, path, time, pairs=None):
        tail = f"{self.code}{self.secret}{path}{time}"
        if pairs is None:
            return digest("sha256", tail)
        return digest("sm3", joined(pair for pair in pairs if pair[1] != "") + tail)

    def header(self, request, *, path=None, with_params=False, time=None):
        path = request.target.partition("?")[0] if path is None else path
        time = now_ms() if time is None else time
        sign = self.header_signature(path, time, parameters(request) if with_params else None)
        return request.plus(
            {"Sign-appCode": self.code, "Sign-sign": sign, "Sign-time": time, "Sign-path": path}
        )

    def dynamic_salt(self, path, fixed_salt, time):
        return digest("sha256", f"{self.code}{path}{fixed_salt}{time}")

    def appid_signature(self, pairs, family="node"):
        pairs = [pair for pair in pairs if pair[0] != "sign"]
        if family == "node":
            return digest(self.algorithm, joined(pairs) + self.secret).upper()
        kept = [(k, "1" if v is True else v) for k, v in pairs if not is_falsy_in_php(v)]
        return digest(self.algorithm, joined(kept).rstrip("&") + self.secret)

    def appid(self, request, *, family="node", time=None, nonce=None):
        """`time` is in seconds."""
        fields = {
            "appId": self.code,
            "timestamp": now_ms() // 1000 if time is None else time,
            "nonce": secrets.token_hex(8) if nonce is None else nonce,
        }
        request = with_query(request, fields)
        return with_query(request, {"sign": self.appid_signature(parameters(request), family)})

    def signed_response(self, response, family="node"):
        """Checks an `appid` response's signature, and returns its members."""
        members = response.json()
        assert members["sign"] == self.appid_signature(read_members(response.body), family), members
        return members

    def accesskey_signature(self, pairs, encoder="rfc3986"):
        text = joined(pairs, lambda part: percent_encode(part, encoder)) + f"&key={self.secret}"
        if self.algorithm == "hmac-sha256":
            return hmac.new(to_bytes(self.secret), to_bytes(text), "sha256").hexdigest()
        return digest(self.algorithm, text)

    def accesskey(self, request, *, time=None, nonce=None, encoder="rfc3986", field="signature"):
        fields = {
            "AccessKeyId": self.code,
            "channelId": self.channel or self.code,
            "timestamp": now_ms() if time is None else time,
            "nonce": secrets.token_hex(8) if nonce is None else nonce,
        }
        request = with_query(request, fields)
        signature = self.accesskey_signature(parameters(request, read_json=False), encoder)
        return with_query(request, {field: signature})
