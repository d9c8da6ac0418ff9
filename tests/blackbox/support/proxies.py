"""Real proxies, running the files in examples/forward-auth with only the ports changed."""

import base64
import hashlib
import hmac
import re
import secrets
import socket

from h2.connection import H2Connection
from h2.events import ResponseReceived

from .client import Connection, Request
from .daemon import Daemon, ToolError
from .program import ROOT, free_port
from .signers import App, now_ms

EXAMPLES = ROOT / "examples" / "forward-auth"
APP = App("partner", "partner-secret-0c7e51b9a2d4")
IDENTITY = ("X-Sign-App", "X-Sign-Scheme", "X-Sign-Route", "X-Sign-Channel")
SITE = f"""
server: {{threads: 1}}
sign:
  local-apps:
    - {{app-code: partner, secret-key: {APP.secret}, permit-paths: /**, forbidden-paths: /admin}}
    - {{app-code: web, secret-key: web-{APP.secret}, permit-paths: /orders/**, front-end: true}}
routes:
  - {{path: /orders/**}}
  - {{path: /admin}}
  - {{path: /params, with-params: true}}
  - {{path: /keyed/**, scheme: accesskey}}
  - {{path: /strict, scheme: accesskey, strict: true}}
  - {{path: /modern/**, scheme: rfc9421}}
  - {{path: /limited, rate-limit: 1}}
  - {{path: /open/**, scheme: none}}
  - {{path: /mixed, methods: [GET, POST], scheme: none}}
  - {{path: /mixed, methods: [DELETE]}}
"""


def site(style, more=""):
    return f"{SITE}forward-auth: {{listen: '127.0.0.1:0', style: {style}, {more}}}\n"


def auth_port(gateway):
    return int(re.search(r"forward auth on http://\S+:(\d+)", gateway.stderr)[1])


def identity(message):
    return [message.headers.get(name) for name in IDENTITY]


def message_signed(request):
    """Signed by RFC 9421 over the method, the whole URL and any body."""
    url = f"http://{request.headers.get('Host')}{request.target}"
    covered = {"@method": request.method, "@target-uri": url}
    if request.body:
        digest = base64.b64encode(hashlib.sha256(request.body).digest()).decode()
        covered["content-digest"] = f"sha-256=:{digest}:"
        request = request.plus({"Content-Digest": covered["content-digest"]})
    names = " ".join(f'"{name}"' for name in covered)
    given = (
        f'({names});created={now_ms() // 1000};keyid="{APP.code}";nonce="{secrets.token_hex(8)}"'
    )
    base = "\n".join(f'"{k}": {v}' for k, v in {**covered, "@signature-params": given}.items())
    signature = base64.b64encode(hmac.digest(APP.secret.encode(), base.encode(), "sha256")).decode()
    return request.plus({"Signature-Input": f"sig={given}", "Signature": f"sig=:{signature}:"})


class Proxy(Daemon):
    """A subclass gives `style`, `example`, `command` and `install`."""

    def __init__(self, gateway, upstream, edit=lambda text: text):
        super().__init__()
        self.gateway = gateway
        self.http2_port = self.port
        ports = {
            "8000": self.port,
            "8080": gateway.port,
            "8082": auth_port(gateway),
            "9000": upstream.port,
        }
        text = edit((EXAMPLES / self.example).read_text())
        self.text = re.sub(
            rf"(:|port_value: )({'|'.join(ports)})\b", lambda at: f"{at[1]}{ports[at[2]]}", text
        )

    def ping(self):
        try:
            socket.create_connection(("127.0.0.1", self.port)).close()
        except ConnectionRefusedError as error:
            raise ToolError from error
        return True

    def send(self, request):
        with Connection(self.port) as connection:
            return connection.send(request)

    def send_http2(self, request, *, with_length=True):
        """Returns the status and the name of any refusal."""
        head = [(":method", request.method), (":scheme", "http"), (":path", request.target)]
        head += [(":authority", "api.test"), *request.headers]
        if request.body and with_length:
            head.append(("content-length", str(len(request.body))))
        session = H2Connection()
        session.initiate_connection()
        session.send_headers(1, head, end_stream=not request.body)
        if request.body:
            session.send_data(1, request.body, end_stream=True)
        with Connection(self.http2_port) as connection:
            connection.write(session.data_to_send())
            while data := connection.stream.read1():
                for event in session.receive_data(data):
                    if isinstance(event, ResponseReceived):
                        answer = dict(event.headers)
                        return int(answer[b":status"]), answer.get(b"x-sign-error", b"").decode()
        raise ConnectionError("closed with no answer")


class Nginx(Proxy):
    style = "nginx"
    example = "nginx.conf"

    def install(self):
        self.http2_port = free_port()
        http2 = f"listen 127.0.0.1:{self.http2_port} http2;"
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        folders = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
        (self.folder / "nginx.conf").write_text(
            "daemon off; master_process off; pid nginx.pid; events {}\n"
            f"http {{ access_log off; {folders}\n"
            f"{self.text.replace('listen ', f'{http2} listen ', 1)} }}"
        )

    def command(self):
        return ["nginx", "-p", self.folder, "-c", "nginx.conf", "-e", "stderr"]


class Caddy(Proxy):
    style = "caddy"
    example = "Caddyfile"

    def install(self):
        options = "{\nadmin off\nservers {\nprotocols h1 h2c\n}\n}\n"
        (self.folder / "Caddyfile").write_text(options + self.text)

    def command(self):
        return ["env", f"HOME={self.folder}", "caddy", "run", "--config", "Caddyfile"]


class Traefik(Proxy):
    """This and Envoy are run from `packages`, a folder into which pip has installed them."""

    style = "traefik"
    example = "traefik.yaml"

    def __init__(self, packages, *arguments):
        super().__init__(*arguments)
        self.program = packages / "bin" / "traefik"

    def install(self):
        (self.folder / "routes.yaml").write_text(self.text)

    def command(self):
        options = re.findall(r" (--\S+)", self.text)
        assert {"--global.checkNewVersion=false", "--global.sendAnonymousUsage=false"} <= {*options}
        return [self.program, *options]

    def ping(self):
        # It listens before it has read its routes.
        return super().ping() and self.send(Request("GET", "/api/sign/")).verdict != 404


class Envoy(Proxy):
    style = "envoy"
    example = "envoy.yaml"

    def __init__(self, packages, *arguments):
        super().__init__(*arguments)
        self.program = packages / "envoy" / "_bin" / "envoy"

    def install(self):
        (self.folder / self.example).write_text(self.text)

    def command(self):
        return [self.program, "-c", self.example, "--concurrency", 1, "--disable-hot-restart"]
