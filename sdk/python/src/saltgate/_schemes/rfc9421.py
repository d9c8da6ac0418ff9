import hashlib
import hmac
import re

from .._errors import SaltgateError, malformed
from .._request import Request, path_of, query_of, to_bytes, with_headers
from .._settings import App, Route, Signing
from .._structured import byte_sequence, quote, read_dictionary, unquote
from .base import Offer, Scheme, require

HEADERS = ("Content-Digest", "Signature-Input", "Signature")
_DIGESTS = {"sha-256": hashlib.sha256, "sha-512": hashlib.sha512}
_COMPONENT = re.compile(
    r'"(@(?:method|path|query|target-uri|authority|scheme|request-target)'
    r"|[a-z0-9_!#$%&'*+.^`|~-]+)\""
)


def _field(request: Request, name: str) -> str | None:
    values = [value.strip(" \t") for key, value in request.headers if key.lower() == name.lower()]
    return ", ".join(values) if values else None


def _derived(request: Request, scheme: str) -> dict[str, bytes]:
    path, query = path_of(request), b"?" + query_of(request)
    target = path + (query if "?" in request.url else b"")
    values = {
        "@method": to_bytes(request.method),
        "@path": path,
        "@query": query,
        "@request-target": target,
        "@scheme": scheme.encode(),
    }
    host = to_bytes(request.header("Host"))
    # A slash in Host could stand in for the start of the signed path.
    if re.fullmatch(rb"[^/?#]+", host):
        values["@authority"] = host.lower().removesuffix(b":443" if scheme == "https" else b":80")
        values["@target-uri"] = scheme.encode() + b"://" + host + target
    return values


def _input(names: list[str], parameters: dict[str, str]) -> str:
    written = "".join(
        f";{key}={value}" if value else f";{key}" for key, value in parameters.items()
    )
    return f"({' '.join(map(quote, names))}){written}"


def signature_of(
    request: Request, names: list[str], parameters: dict[str, str], secret: bytes, scheme: str
) -> str | None:
    """None if a component is absent, or would break its line."""
    derived, base = _derived(request, scheme), b""
    for name in names:
        text = None if name[0] == "@" else _field(request, name)
        value = derived.get(name) if text is None else to_bytes(text)
        if value is None or b"\n" in value:
            return None
        base += b'"%s": %s\n' % (name.encode(), value)
    base += b'"@signature-params": ' + _input(names, parameters).encode()
    return byte_sequence(hmac.digest(secret, base, "sha256"))


def _components(value: str) -> list[str]:
    items = value[1:-1].split()
    names = [item[1:-1] for item in items if _COMPONENT.fullmatch(item)]
    if not value.startswith("(") or len(set(names)) < len(items):
        raise malformed("List known components, in lower case, once each and without parameters.")
    return names


def _digest_holds(request: Request) -> bool:
    members = read_dictionary("Content-Digest", _field(request, "Content-Digest") or "")
    known = members.keys() & _DIGESTS.keys()
    return bool(known) and all(
        members[name][0] == byte_sequence(_DIGESTS[name](request.body).digest()) for name in known
    )


def _check_covered(request: Request, names: list[str]) -> None:
    needed = ["@method"] + (["content-digest"] if request.body else [])
    if "@target-uri" not in names and "@request-target" not in names:
        needed += ["@path", "@query"] if query_of(request) else ["@path"]
    for name in needed:
        if name not in names:
            raise SaltgateError("unsigned_content", f"The signature leaves out {name}; cover it.")


class Rfc9421Scheme(Scheme):
    time_unit_ms = 1000

    def sign(self, request: Request, signing: Signing) -> Request:
        if not 0 < len(signing.nonce) <= 128:
            raise malformed("The nonce is empty or too long; use 1 to 128 bytes.")
        names = ["@method", "@path", "@query"]
        if request.body:
            digest = byte_sequence(hashlib.sha256(request.body).digest())
            request = with_headers(request, {"Content-Digest": f"sha-256={digest}"})
            names += ["content-digest"] + (
                ["content-type"] if request.header("Content-Type") else []
            )
        parameters = {
            "created": str(signing.now // 1000),
            "keyid": quote(signing.app),
            "nonce": quote(signing.nonce),
        }
        signature = signature_of(request, names, parameters, signing.secret, "https")
        if not signature:
            raise malformed("The method or Content-Type has a line break; remove it.")
        return with_headers(
            request,
            {
                "Signature-Input": f"sig1={_input(names, parameters)}",
                "Signature": f"sig1={signature}",
            },
        )

    def read(self, request: Request, route: Route) -> Offer:
        fields = {name: _field(request, name) or "" for name in ("Signature-Input", "Signature")}
        require({name: to_bytes(text) for name, text in fields.items()})
        inputs, signatures = (read_dictionary(*each) for each in fields.items())
        label, (listed, parameters) = next(iter(inputs.items()))
        names = _components(listed)
        sent = signatures.get(label, ("",))[0]
        code, nonce, alg = (unquote(parameters.get(key, "")) for key in ("keyid", "nonce", "alg"))
        times = [parameters[key] for key in ("created", "expires") if key in parameters]
        if len(nonce) > 128 or not all(re.fullmatch(r"-?\d+", each) for each in times):
            raise malformed(
                "Send created and expires as integers, and a nonce of at most 128 bytes."
            )
        if sent and sent[0] != ":":
            raise malformed("The signature is no byte sequence; send it as :base64:.")
        created = parameters.get("created", "").encode()
        require({"The first label's Signature": sent.encode(), "created": created, "keyid": code})
        if route.single_use is not False:
            require({"nonce": nonce})

        def is_signed_by(_app: App, secret: bytes) -> bool:
            # TLS often ends in front of the host, so the client may have used either.
            made = (signature_of(request, names, parameters, secret, s) for s in ("https", "http"))
            if (
                not any(each and hmac.compare_digest(each, sent) for each in made)
                or ("alg" in parameters and alg != b"hmac-sha256")
                or ("content-digest" in names and not _digest_holds(request))
            ):
                return False
            _check_covered(request, names)
            return True

        expires = int(parameters["expires"]) * 1000 if "expires" in parameters else None
        return Offer(
            code, created, is_signed_by, {"nonce": nonce} if nonce else {}, expires=expires
        )
