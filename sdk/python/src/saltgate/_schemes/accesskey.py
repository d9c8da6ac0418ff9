import re

from .._dialect import Dialect
from .sorted import SortedScheme


def _encoder(bare: bytes, space: bytes) -> Dialect:
    escaped = re.compile(b"[^0-9A-Za-z" + re.escape(bare) + b"]")

    def escape(match: re.Match[bytes]) -> bytes:
        return space if match[0] == b" " else b"%%%02X" % match[0][0]

    return Dialect(encode=lambda text: escaped.sub(escape, text))


class AccessKeyScheme(SortedScheme):
    app_field = "AccessKeyId"
    channel_field = "channelId"
    signature_fields = ("signature", "sign")
    before_secret = b"&key="
    dialects = (
        _encoder(b"-_.~", b"%20"),  # RFC 3986
        _encoder(b"-_.~", b"+"),  # Go, quote_plus
        _encoder(b"-_.*", b"+"),  # Java, Rust
        _encoder(b"-_.", b"+"),  # PHP
        _encoder(b"-_.~*!'()", b"%20"),  # JavaScript
        _encoder(b"-_.~/", b"%20"),  # quote
        _encoder(b"-_.*!()", b"+"),  # C#
        _encoder(b"", b"%20"),
    )
