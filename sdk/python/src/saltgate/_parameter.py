from enum import Enum, auto
from typing import NamedTuple


class Kind(Enum):
    TEXT = auto()
    NUMBER = auto()
    BOOLEAN = auto()
    NULL = auto()
    UNCOVERED = auto()  # An object, an array or a file.


class Parameter(NamedTuple):
    name: bytes
    value: bytes = b""
    kind: Kind = Kind.TEXT

    @property
    def is_scalar(self) -> bool:
        return self.kind not in (Kind.NULL, Kind.UNCOVERED)
