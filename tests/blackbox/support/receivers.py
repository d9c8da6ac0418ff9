"""Where alerts go: web hooks and mail servers, on loopback."""

import email
import email.policy
import json
import ssl
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from .program import free_port


class Hook:
    """`posts` holds (target, JSON). It gives `answers` in turn, and the last for ever."""

    def __init__(self, *answers):
        self.posts = posts = []
        answers = answers or [(200, "{}")]

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                assert self.headers.get_content_type() == "application/json"
                sent = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
                status, body = answers[min(len(posts), len(answers) - 1)]
                posts.append((self.path, sent))
                self.send_response(status)
                self.send_header("Content-Length", str(len(body)))
                self.end_headers()
                self.wfile.write(body.encode())

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()

    def alerts(self, **members):
        alerts = [alert for _, sent in self.posts for alert in sent["alerts"]]
        return [alert for alert in alerts if members.items() <= alert.items()]

    def close(self):
        self._server.shutdown()
        self._server.server_close()


class MailServer:
    """With an identity it offers STARTTLS, or with `smtps` nothing but TLS. It takes any login.
    `refusals` maps recipients to the replies that they get."""

    def __init__(self, identity=None, smtps=False, refusals=None):
        self.logins, self.mails, self.greetings = [], [], []
        self._refusals = refusals or {}
        context = None
        if identity:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(identity.cert, identity.key)
        self._server = Controller(
            self,
            hostname="127.0.0.1",
            port=free_port(),
            server_hostname="localhost",
            authenticator=self._log_in,
            auth_require_tls=False,
            **{"ssl_context" if smtps else "tls_context": context},
        )
        self._server.start()
        self.url = f"{'smtps' if smtps else 'smtp'}://127.0.0.1:{self._server.port}"

    def _log_in(self, server, _session, _envelope, _mechanism, login):
        is_encrypted = server.transport.get_extra_info("ssl_object") is not None
        self.logins.append((login.login.decode(), login.password.decode(), is_encrypted))
        return AuthResult(success=True)

    async def handle_RCPT(self, _server, session, envelope, address, _options):  # noqa: N802
        self.greetings.append(session.host_name)
        if address not in self._refusals:
            envelope.rcpt_tos.append(address)
        return self._refusals.get(address, "250 OK")

    async def handle_DATA(self, _server, _session, envelope):  # noqa: N802
        message = email.message_from_bytes(envelope.content, policy=email.policy.strict)
        self.mails.append((envelope.mail_from, envelope.rcpt_tos, message))
        return "250 OK"

    def close(self):
        self._server.stop()
