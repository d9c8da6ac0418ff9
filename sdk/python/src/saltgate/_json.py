import json
from typing import NoReturn

from ._errors import ambiguous, malformed
from ._parameter import Kind, Parameter


class _Number(str):
    """A number's text as sent."""


def _refuse_constant(name: str) -> NoReturn:
    raise ValueError(name)


def _member(name: bytes, value: object) -> Parameter:
    if isinstance(value, str):
        return Parameter(
            name, value.encode(), Kind.NUMBER if isinstance(value, _Number) else Kind.TEXT
        )
    if isinstance(value, bool):
        return Parameter(name, b"true" if value else b"false", Kind.BOOLEAN)
    return Parameter(name, kind=Kind.NULL if value is None else Kind.UNCOVERED)


def read_json(body: bytes) -> list[Parameter] | None:
    """The top-level members, or None where the value is no object."""
    try:
        value = json.loads(
            body.decode("utf-8-sig"),
            object_pairs_hook=tuple,
            parse_int=_Number,
            parse_float=_Number,
            parse_constant=_refuse_constant,
        )
        json.dumps(value, ensure_ascii=False).encode()  # Fails on half a surrogate pair.
    except (ValueError, RecursionError):
        raise malformed("The body is not valid JSON; send one JSON value, in UTF-8.") from None
    if not isinstance(value, tuple):
        return None
    if len(dict(value)) != len(value):
        raise ambiguous("A JSON member is given twice; send it once.")
    return [_member(name.encode(), member) for name, member in value]
