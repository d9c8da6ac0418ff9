"""The kinds of request that are measured. To add one, add it to WORKLOADS."""

import base64
import hashlib
import json
import random
import secrets
from dataclasses import dataclass
from urllib.parse import quote

from script import Flow, Step

APP = "bench"
SECRET = secrets.token_hex(32)
PATH = "/api/orders"
# No two of the eight `accesskey` dialects encode this alike, so a forgery is tried in them all.
PUNCTUATION = "it's (a) b-c_d.e~f*g!h/i"


@dataclass(frozen=True)
class Workload:
    title: str
    # The settings of the gateway's one route.
    route: dict[str, object]
    flow: Flow
    peers: tuple[str, ...] = ("nginx", "haproxy", "saltgate")
    access_log: bool = False
    front_end: bool = False


def request(target: str, headers: dict[str, str], body: str | None = None) -> str:
    """A GET, or with a body a POST of JSON."""
    fields = {"Host": "localhost", "User-Agent": "bench", "Accept": "*/*", **headers}
    if body is not None:
        fields |= {"Content-Type": "application/json", "Content-Length": str(len(body))}
    head = "".join(f"{name}: {value}\r\n" for name, value in fields.items())
    return f"{'GET' if body is None else 'POST'} {target} HTTP/1.1\r\n{head}\r\n{body or ''}"


def order(size: int = 1024, members: int = 16) -> str:
    """A flat JSON object of exactly that many bytes, unsorted, with a number in every fourth."""
    numbers = random.Random(1).sample(range(1000, 10000), members - 1)
    fields = {f"field{n}": f"value-{n}" if i % 4 else n for i, n in enumerate(numbers)}
    spare = size - len(json.dumps(fields | {"note": ""}))
    return json.dumps(fields | {"note": "x" * spare})


def accesskey_get(status: str = "open") -> Step:
    # The names are in sorted order.
    query = (
        f"AccessKeyId={APP}&channelId={APP}&nonce=<nonce>"
        f"&page=1&status={quote(status, safe='')}&timestamp=<milliseconds>"
    )
    return Step(request(f"{PATH}?{query}&signature=<signature>", {}), f"{query}&key={SECRET}")


def header_post(body: str) -> Step:
    parameters = "&".join(f"{name}={value}" for name, value in sorted(json.loads(body).items()))
    headers = {"Sign-appCode": APP, "Sign-time": "<milliseconds>", "Sign-sign": "<signature>"}
    to_sign = f"{parameters}{APP}{SECRET}{PATH}<milliseconds>"
    return Step(request(PATH, headers, body), to_sign, "sm3")


def rfc9421_post(body: str) -> Step:
    digest = f"sha-256=:{base64.b64encode(hashlib.sha256(body.encode()).digest()).decode()}:"
    covered = {"@method": "POST", "@path": PATH, "content-digest": digest}
    names = " ".join(f'"{name}"' for name in covered)
    parameters = f'({names});created=<seconds>;keyid="{APP}";nonce="<nonce>"'
    lines = covered | {"@signature-params": parameters}
    headers = {
        "Content-Digest": digest,
        "Signature-Input": f"sig1={parameters}",
        "Signature": "sig1=:<signature>:",
    }
    to_sign = "\n".join(f'"{name}": {value}' for name, value in lines.items())
    return Step(request(PATH, headers, body), to_sign, "hmac-sha256", SECRET, base64=True)


def three_steps(body: str) -> Flow:
    caller = {"Sign-appCode": APP, "Sign-path": PATH}
    salt = {"Sign-dynamicSalt": "<dynamicSalt>", "Sign-dynamicSaltTime": "<dynamicSaltTime>"}
    return [
        Step(
            request("/api/sign/dynamic-salt-generate", caller, "{}"),
            keep=("dynamicSalt", "dynamicSaltTime"),
        ),
        Step(request("/api/sign/generate", caller | salt, body), keep=("sign", "time")),
        Step(request(PATH, caller | {"Sign-sign": "<sign>", "Sign-time": "<time>"}, body)),
    ]


ACCESSKEY: dict[str, object] = {"scheme": "accesskey"}
WITH_PARAMS: dict[str, object] = {"with-params": True}
VERIFIERS = ("nginx-lua", "saltgate")

WORKLOADS = {
    "accesskey": Workload(
        "`accesskey` GET",
        ACCESSKEY,
        [accesskey_get()],
        ("nginx", "haproxy", *VERIFIERS, "saltgate-metrics"),
    ),
    "header": Workload("`header` POST, 1 KiB", WITH_PARAMS, [header_post(order())]),
    "rfc9421": Workload("`rfc9421` POST, 1 KiB", {"scheme": "rfc9421"}, [rfc9421_post(order())]),
    "front-end": Workload(
        "Three-step flow", {"level": "high"}, three_steps(order(128, 4)), front_end=True
    ),
    "forgery": Workload("Forgeries", ACCESSKEY, [accesskey_get(PUNCTUATION).forged()], VERIFIERS),
    "genuine": Workload(
        "The same, rightly signed", ACCESSKEY, [accesskey_get(PUNCTUATION)], VERIFIERS
    ),
    "logged": Workload(
        "`accesskey` GET, logged",
        ACCESSKEY,
        [accesskey_get()],
        ("nginx", "saltgate"),
        access_log=True,
    ),
}
