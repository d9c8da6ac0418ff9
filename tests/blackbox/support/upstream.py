"""The service behind the gateway: it records what reaches it, and answers as it is told."""

import contextlib
import socket
import threading

from .client import Request, read_body, read_headers, to_bytes


class Call:
    """A request whose head has arrived. Its body is in `request` once `read_body` has run."""

    def __init__(self, request, connection, stream):
        self.request = request
        self.socket = connection
        self.stream = stream

    def read_body(self):
        self.request.body = read_body(self.stream, self.request.headers, until_close=False)

    def write(self, data):
        self.socket.sendall(data)

    def reply(self, body=b"", status=200, headers=None):
        body = to_bytes(body)
        fields = {"Content-Type": "application/json", **(headers or {})}
        if status not in (204, 304):
            fields["Content-Length"] = len(body)
        head = f"HTTP/1.1 {status} Status\r\n" + "".join(f"{k}: {v}\r\n" for k, v in fields.items())
        self.write(to_bytes(head + "\r\n") + (b"" if self.request.method == "HEAD" else body))

    def hang_up(self):
        """Ends the script and the connection."""
        raise ConnectionAbortedError


class Upstream:
    """Set `script` to a function of a Call, or use `answer`. `requests` holds every head seen."""

    def __init__(self, port=0):
        self._listener = socket.create_server(("127.0.0.1", port), backlog=1024)
        self._sockets = [self._listener]
        self.port = self._listener.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.reset()
        threading.Thread(target=self._accept, daemon=True).start()

    def reset(self):
        self.requests = []
        self.answer('{"served":true}')

    def answer(self, body=b"", status=200, headers=None):
        def script(call):
            call.read_body()
            call.reply(body, status, headers)

        self.script = script

    @property
    def last(self):
        return self.requests[-1]

    @property
    def connections(self):
        """How many have ever been accepted."""
        return len(self._sockets) - 1

    def close(self):
        for open_socket in self._sockets:
            with contextlib.suppress(OSError):
                open_socket.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                connection, _ = self._listener.accept()
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._sockets.append(connection)
                threading.Thread(target=self._serve, args=(connection,), daemon=True).start()

    def _serve(self, connection):
        with contextlib.suppress(OSError), connection, connection.makefile("rb") as stream:
            while line := stream.readline():
                method, target, _ = line.decode("utf-8", "surrogateescape").split(" ")
                request = Request(method, target, read_headers(stream))
                self.requests.append(request)
                self.script(Call(request, connection, stream))
