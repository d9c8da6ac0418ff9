"""The ways in which clients write parameters into the string to sign."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from ._errors import SaltgateError, ambiguous, excerpt
from ._parameter import Kind, Parameter
from ._parameters import Parameters


@dataclass(frozen=True)
class Dialect:
    leaves_out: Callable[[Parameter], bool] = lambda _: False
    spell: Callable[[Parameter], bytes] = lambda each: each.value
    encode: Callable[[bytes], bytes] | None = None
    trims_ampersands: bool = False

    def signs(self, parameter: Parameter) -> bool:
        return parameter.is_scalar and not self.leaves_out(parameter)

    def write(self, parameters: Parameters) -> bytes:
        encode = self.encode or (lambda text: text)
        text = b"&".join(
            encode(each.name) + b"=" + encode(self.spell(each))
            for each in parameters.items
            if self.signs(each)
        )
        return text.rstrip(b"&") if self.trims_ampersands else text

    def check_names(self, parameters: Parameters) -> None:
        for each in parameters.items:
            if not self.encode and re.search(b"[&=]", each.name):
                raise ambiguous(f"The name {excerpt(each.name)} holds '&' or '='; rename it.")
        for first, second in pairwise(parameters.items):
            if first.name == second.name and self.signs(first) != self.signs(second):
                raise ambiguous(f"{excerpt(first.name)} is both signed and unsigned; send it once.")

    def check_covered(self, parameters: Parameters) -> None:
        if parameters.body_uncovered:
            raise uncovered("the body")
        for each in parameters.items:
            left_out = each.kind is Kind.UNCOVERED or (each.value and not self.signs(each))
            if left_out or (not self.encode and b"=" in each.value.partition(b"&")[2]):
                raise uncovered(excerpt(each.name))
        signed = [each for each in parameters.items if self.signs(each)]
        if self.trims_ampersands and signed and signed[-1].value.endswith(b"&"):
            raise uncovered(excerpt(signed[-1].name))


def uncovered(what: str) -> SaltgateError:
    return SaltgateError(
        "unsigned_content",
        f"This route is strict, and the signature does not cover {what}; send it as signed text.",
    )
