from .._dialect import Dialect
from .._digest import matches
from .._errors import SaltgateError
from .._json import read_json
from .._parameter import Kind, Parameter
from .._parameters import Parameters, read_form
from .._request import Request, query_of
from .sorted import SortedScheme


def _is_falsy(parameter: Parameter) -> bool:
    if parameter.kind is Kind.NUMBER:
        return not parameter.value.lower().partition(b"e")[0].strip(b"-0.")
    if parameter.kind is Kind.BOOLEAN:
        return parameter.value == b"false"
    return parameter.value in (b"", b"0")


_NODE = Dialect()
_PHP = Dialect(
    leaves_out=_is_falsy,
    spell=lambda each: b"1" if each.kind is Kind.BOOLEAN else each.value,
    trims_ampersands=True,
)


class AppIdScheme(SortedScheme):
    app_field = "appId"
    signature_fields = ("sign",)
    dialects = (_NODE, _PHP)
    time_unit_ms = 1000
    reads_json = True
    upper_case = True
    signs_responses = True

    def is_signed_response(
        self, sent: Request, body: bytes, algorithm: str | None, secret: bytes
    ) -> bool:
        try:
            members = Parameters(sorted(read_json(body) or [], key=lambda each: each.name))
            nonce = Parameters(read_form(query_of(sent))).field("nonce")
        except SaltgateError:
            return False
        # Only our own family counts: by the PHP rule, an added zero or false would go unnoticed.
        expected = self.signature(members.without("sign"), _NODE, algorithm, secret)
        return (
            # Without `code`, the request's own fields would pass for its response.
            bool(nonce and members.field("code"))
            and members.field("nonce") == nonce
            and all(each.kind is not Kind.UNCOVERED for each in members.items)
            and matches(expected, members.field("sign"))
        )
