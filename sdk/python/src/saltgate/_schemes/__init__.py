from .accesskey import AccessKeyScheme
from .appid import AppIdScheme
from .base import Scheme
from .header import HeaderScheme
from .rfc9421 import Rfc9421Scheme

_SCHEMES: dict[str, Scheme] = {
    "header": HeaderScheme(),
    "appid": AppIdScheme(),
    "accesskey": AccessKeyScheme(),
    "rfc9421": Rfc9421Scheme(),
}


def find_scheme(name: str) -> Scheme:
    if name not in _SCHEMES:
        raise ValueError(f"The scheme is unknown; use one of {', '.join(_SCHEMES)}.")
    return _SCHEMES[name]
