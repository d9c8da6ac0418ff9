"""What the load generator (generator/) is told to send."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path


@dataclass(frozen=True)
class Step:
    """One request. Its texts may hold <nonce>, <seconds> and <milliseconds>, new for each flow."""

    request: str
    # The hash of this text becomes <signature>, in hex or Base64.
    to_sign: str = ""
    algorithm: str = "md5"
    key: str = ""
    base64: bool = False
    # Any other answer fails the run.
    status: int = 200
    # Members of the answer's `data`, which later steps may use as <name>.
    keep: tuple[str, ...] = ()

    def forged(self) -> "Step":
        return replace(self, to_sign=self.to_sign + "wrong", status=401)


# Steps that one connection takes in order.
Flow = Sequence[Step]


def write_script(file: Path, flows: Iterable[Flow]) -> Path:
    """The generator takes the flows in turn, over and over."""
    file.touch(mode=0o600)
    with file.open("w") as output:
        output.writelines(json.dumps([vars(step) for step in flow]) + "\n" for flow in flows)
    return file
