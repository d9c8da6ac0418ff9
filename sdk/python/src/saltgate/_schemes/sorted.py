"""What `appid` and `accesskey` share: fields that travel among the sorted parameters."""

import re
from collections.abc import Sequence

from .._dialect import Dialect
from .._digest import digest, matches
from .._errors import ambiguous, malformed
from .._parameters import Parameters, read_parameters
from .._request import Request, with_query
from .._settings import App, Route, Signing
from .base import Offer, Scheme, require


def _check_no_later_time(pairs: bytes, own: bytes) -> None:
    # The same text could be cut into a request of that time, and pass again once this is forgotten.
    for time in re.findall(rb"&timestamp=(\d+)(?![^&])", pairs):
        if len(time) == len(own) and time > own:
            raise ambiguous("A value holds a later timestamp than the request's; encode it first.")


class SortedScheme(Scheme):
    app_field: str
    channel_field = ""
    signature_fields: Sequence[str]
    dialects: Sequence[Dialect]  # We sign in the first.
    before_secret = b""
    reads_json = False
    upper_case = False

    def signature(
        self, parameters: Parameters, dialect: Dialect, algorithm: str | None, secret: bytes
    ) -> str:
        return digest(
            algorithm or "md5", dialect.write(parameters) + self.before_secret + secret, secret
        )

    def sign(self, request: Request, signing: Signing) -> Request:
        fields = {self.app_field: signing.app}
        if self.channel_field:
            fields[self.channel_field] = signing.channel
        fields |= {"timestamp": str(signing.now // self.time_unit_ms), "nonce": signing.nonce}
        request = with_query(request, fields)
        name = self.signature_fields[0]
        # Read with a stand-in for the signature, to meet every check that the gateway will make.
        parameters, _, _ = self._fields(with_query(request, {name: "?"}))
        signature = self.signature(parameters, self.dialects[0], signing.algorithm, signing.secret)
        return with_query(request, {name: signature.upper() if self.upper_case else signature})

    def read(self, request: Request, route: Route) -> Offer:
        parameters, fields, signature = self._fields(request)

        def is_signed_by(app: App, secret: bytes) -> bool:
            for dialect in self.dialects:
                if matches(self.signature(parameters, dialect, app.algorithm, secret), signature):
                    dialect.check_names(parameters)
                    if route.strict:
                        dialect.check_covered(parameters)
                    return True
            return False

        claims = {"nonce": fields["nonce"]}
        # Unencoded text can be split into fields in more than one way, each with another nonce.
        if not self.dialects[0].encode:
            claims["signature"] = signature.lower()
            _check_no_later_time(self.dialects[0].write(parameters), fields["timestamp"])
        channel = fields.get(self.channel_field, b"")
        return Offer(fields[self.app_field], fields["timestamp"], is_signed_by, claims, channel)

    def _fields(self, request: Request) -> tuple[Parameters, dict[str, bytes], bytes]:
        """The parameters to sign, the signing fields, and the signature."""
        parameters = read_parameters(request, reads_json=self.reads_json)
        signed_as = next(filter(parameters.field, self.signature_fields), self.signature_fields[0])
        names = (self.app_field, self.channel_field, "timestamp", "nonce", signed_as)
        fields = {name: parameters.field(name) for name in names if name}
        if len(fields["nonce"]) > 128:
            raise malformed("The nonce is longer than 128 bytes; send a shorter one.")
        if not self.dialects[0].encode and re.search(b"[&=]", fields["nonce"]):
            raise ambiguous("The nonce holds '&' or '='; use letters and digits.")
        self.dialects[0].check_names(parameters)
        require(fields)
        return parameters.without(signed_as), fields, fields[signed_as]
