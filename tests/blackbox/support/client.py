"""An HTTP client on a bare socket: it sends the very bytes that a test asks for."""

import json
import socket
from dataclasses import dataclass, field, replace

from .waiting import DEADLINE


class Headers(list):
    """(name, value) pairs in their order, looked up in any letter case."""

    def all(self, name):
        return [value for key, value in self if key.lower() == name.lower()]

    def get(self, name):
        values = self.all(name)
        assert len(values) <= 1, f"{name} is given {len(values)} times: {values}"
        return values[0] if values else None

    def tokens(self, name):
        """The members of a comma-separated field, in lower case."""
        return {part.strip().lower() for value in self.all(name) for part in value.split(",")}


def to_bytes(text):
    return text if isinstance(text, bytes) else text.encode("utf-8", "surrogateescape")


@dataclass
class Request:
    """`headers` may be given as a dict, and `body` as text."""

    method: str = "GET"
    target: str = "/"
    headers: Headers = field(default_factory=Headers)
    body: bytes = b""

    def __post_init__(self):
        pairs = self.headers.items() if isinstance(self.headers, dict) else self.headers
        self.headers = Headers((name, str(value)) for name, value in pairs)
        self.body = to_bytes(self.body)

    def but(self, **changes):
        return replace(self, **changes)

    def plus(self, headers):
        """A copy with these headers added."""
        return self.but(headers=[*self.headers, *headers.items()])

    def without(self, name):
        return self.but(headers=[pair for pair in self.headers if pair[0].lower() != name.lower()])

    def setting(self, name, value):
        return self.without(name).plus({name: value})

    def head(self, host):
        """Adds `Host` and `Content-Length` where the test gave none."""
        headers = Headers(self.headers)
        if not headers.all("Host"):
            headers.insert(0, ("Host", host))
        framed = headers.all("Content-Length") or headers.all("Transfer-Encoding")
        if not framed and (self.body or self.method in ("POST", "PUT", "PATCH")):
            headers.append(("Content-Length", len(self.body)))
        lines = [f"{self.method} {self.target} HTTP/1.1", *(f"{k}: {v}" for k, v in headers)]
        return to_bytes("\r\n".join(lines) + "\r\n\r\n")


def json_request(method, target, value, headers=None):
    """`value` is JSON text already, or is turned into it."""
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return Request(method, target, {"Content-Type": "application/json", **(headers or {})}, text)


def form_request(method, target, body):
    return Request(method, target, {"Content-Type": "application/x-www-form-urlencoded"}, body)


@dataclass
class Response:
    status: int
    headers: Headers
    body: bytes = b""

    def json(self):
        return json.loads(self.body)

    @property
    def verdict(self):
        """The name of the refusal, "ok" for 2xx, or else the status."""
        return self.headers.get("X-Sign-Error") or (
            "ok" if self.status // 100 == 2 else self.status
        )


def chunk(data):
    """One chunk of a chunked body; `chunk(b"")` ends it."""
    return b"%x\r\n%s\r\n" % (len(data), data)


def read_headers(stream):
    headers = Headers()
    while line := stream.readline().rstrip(b"\r\n"):
        name, _, value = line.decode("utf-8", "surrogateescape").partition(":")
        headers.append((name, value.strip(" \t")))
    return headers


def read_chunk(stream):
    """The next chunk's data, which is empty at the end of the body."""
    line = stream.readline()
    if not line:
        raise ConnectionError("closed inside a chunked body")
    data = stream.read(int(line.split(b";")[0], 16))
    read_headers(stream)
    return data


def read_body(stream, headers, *, until_close):
    if "chunked" in headers.tokens("Transfer-Encoding"):
        return b"".join(iter(lambda: read_chunk(stream), b""))
    length = headers.get("Content-Length")
    if length is None:
        return stream.read() if until_close else b""
    body = stream.read(int(length))
    if len(body) < int(length):
        raise ConnectionError(f"closed after {len(body)} of {length} bytes")
    return body


class Connection:
    """One connection to a loopback port, from the loopback address `source`."""

    def __init__(self, port, source="127.0.0.1"):
        self.host = f"127.0.0.1:{port}"
        self.socket = socket.create_connection(("127.0.0.1", port), DEADLINE, (source, 0))
        # Where nothing listens, the kernel may pick that very port as the source, and join the two.
        if self.socket.getsockname() == ("127.0.0.1", port):
            self.socket.close()
            raise ConnectionRefusedError(f"nothing listens on port {port}")
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.stream = self.socket.makefile("rb")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self.stream.close()
        self.socket.close()

    def write(self, data):
        """Sends a Request, or bytes as they are."""
        self.socket.sendall(data.head(self.host) + data.body if isinstance(data, Request) else data)

    def read_head(self):
        line = self.stream.readline()
        if not line:
            raise ConnectionError("closed with no answer")
        return Response(int(line.split()[1]), read_headers(self.stream))

    def read(self, method="GET"):
        """The next response, an interim one too."""
        response = self.read_head()
        if method != "HEAD" and response.status >= 200 and response.status not in (204, 304):
            response.body = read_body(self.stream, response.headers, until_close=True)
        return response

    def send(self, request):
        self.write(request)
        return self.read(request.method if isinstance(request, Request) else "GET")
