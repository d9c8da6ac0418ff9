import re

from .._dialect import Dialect, uncovered
from .._digest import digest, matches
from .._errors import SaltgateError
from .._parameter import Kind, Parameter
from .._parameters import Parameters, read_parameters
from .._request import Request, path_of, percent_decode, to_bytes, with_headers
from .._settings import App, Route, Signing
from .base import Offer, Scheme, require


def _java_spelling(parameter: Parameter) -> bytes:
    """Rewrites a decimal's text, so that its value cannot change."""
    match = re.fullmatch(rb"(-?)(\d+)(?:\.(\d+))?(?:[eE]([-+]?\d{1,9}))?", parameter.value)
    if parameter.kind is not Kind.NUMBER or not match or not (match[3] or match[4]):
        return parameter.value
    sign, fraction = match[1], match[3] or b""
    significant = (match[2] + fraction).lstrip(b"0")
    power = int(match[4] or 0) + len(significant) - len(fraction) - 1
    digits = significant.rstrip(b"0")
    if not digits:
        return sign + b"0.0"
    if not -3 <= power < 7:
        return b"%s%s.%sE%d" % (sign, digits[:1], digits[1:] or b"0", power)
    if power < 0:
        return sign + b"0." + b"0" * (-power - 1) + digits
    return sign + digits[: power + 1].ljust(power + 1, b"0") + b"." + (digits[power + 1 :] or b"0")


_PLAIN = Dialect(leaves_out=lambda each: not each.value)
_JAVA = Dialect(leaves_out=_PLAIN.leaves_out, spell=_java_spelling)


def _parameters(request: Request, with_params: bool) -> Parameters:
    parameters = read_parameters(request, reads_json=True) if with_params else Parameters([])
    _PLAIN.check_names(parameters)
    return parameters


def _algorithm(settings: Route | Signing) -> str:
    return settings.algorithm or ("sm3" if settings.with_params else "sha256")


def _signed_path(request: Request, route: Route) -> bytes:
    own = path_of(request)
    template = b"" if re.search("[*?]", route.path_template) else to_bytes(route.path_template)
    path = to_bytes(request.header("Sign-path")) or template or own
    decoded = percent_decode(own).removesuffix(b"/")
    # Text that can be decoded again names another path too.
    if path in (template, own) or (path == decoded and not re.search(rb"%[0-9a-fA-F]{2}", path)):
        return path
    raise SaltgateError(
        "path_mismatch", "Sign-path must be this request's path, or its route's template."
    )


class HeaderScheme(Scheme):
    ttl_ms = 1_800_000
    max_future_ms = 60_000

    def sign(self, request: Request, signing: Signing) -> Request:
        path = signing.path_template or path_of(request).decode()
        message = _PLAIN.write(_parameters(request, signing.with_params))
        message += signing.app.encode() + signing.secret + f"{path}{signing.now}".encode()
        return with_headers(
            request,
            {
                "Sign-appCode": signing.app,
                "Sign-time": str(signing.now),
                "Sign-path": path,
                "Sign-sign": digest(_algorithm(signing), message, signing.secret),
            },
        )

    def read(self, request: Request, route: Route) -> Offer:
        fields = {
            name: to_bytes(request.header(name))
            for name in ("Sign-appCode", "Sign-time", "Sign-sign")
        }
        parameters = _parameters(request, route.with_params)
        require(fields)
        code, time, signature = fields.values()

        def is_signed_by(_app: App, secret: bytes) -> bool:
            paths = [_signed_path(request, route)]
            if route.with_params or route.path_optional:
                paths.append(b"")
            for dialect in (_PLAIN, _JAVA):
                for path in paths:
                    message = dialect.write(parameters) + code + secret + path + time
                    if matches(digest(_algorithm(route), message, secret), signature):
                        if route.strict and route.with_params:
                            if not path:
                                raise uncovered("the path")
                            dialect.check_covered(parameters)
                        return True
            return False

        return Offer(
            code, time, is_signed_by, {"signature": signature.lower()} if route.single_use else {}
        )
