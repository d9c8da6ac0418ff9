"""What may stand between a gateway and its database."""

import contextlib
import select
import socket
import threading

from .daemon import PASSWORD, Daemon, call
from .databases import Postgres


class PgBouncer(Daemon):
    """Lends one server connection for one transaction at a time."""

    def __init__(self, server):
        super().__init__()
        self.server = server

    def install(self):
        (self.folder / "users").write_text(f'"keeper" "{PASSWORD}"\n')
        (self.folder / "pgbouncer.ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={self.server.port}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {self.port}\n"
            f"unix_socket_dir = {self.folder}\nauth_type = trust\nauth_file = users\n"
            "admin_users = keeper\npool_mode = transaction\n"
        )

    def command(self):
        return ["pgbouncer", "pgbouncer.ini"]

    def sql(self, name, text):
        place = ["-h", self.folder, "-p", self.port, "-U", "keeper", name]
        return call([Postgres.tool("psql"), "-XqAt", "-v", "ON_ERROR_STOP=1", *place], text)

    def ping(self):
        return self.sql("pgbouncer", "SHOW VERSION")

    def waiting(self):
        """How many clients wait for a server."""
        return self.sql("pgbouncer", "SHOW CLIENTS").count("|waiting|")


class Alias:
    """Acts as a server's name does: new connections go to `target`, and old ones stay put.

    `sent` is all that clients have sent.
    """

    def __init__(self, target):
        self.target = target
        self.sent = bytearray()
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                threading.Thread(target=self._relay, args=[client], daemon=True).start()

    def _relay(self, client):
        address = ("127.0.0.1", self.target.port)
        with contextlib.suppress(OSError), client, socket.create_connection(address) as server:
            while True:
                source = select.select([client, server], [], [])[0][0]
                if not (data := source.recv(65536)):
                    return
                if source is client:
                    self.sent += data
                (server if source is client else client).sendall(data)
