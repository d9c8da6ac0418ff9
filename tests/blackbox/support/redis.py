"""A real Redis, and an address that can move from one to another."""

import contextlib
import select
import socket
from urllib.parse import quote

from .daemon import Daemon, call
from .middlemen import Alias
from .program import free_port
from .waiting import wait_for


class Redis(Daemon):
    """`options` are redis-server's. Unless they say otherwise, it comes back empty from `kill`."""

    def __init__(self, *options, password=None):
        super().__init__()
        self.options = options
        self.password = password

    def command(self):
        command = ["redis-server", "--bind", "127.0.0.1", "--port", self.port, "--save", ""]
        if self.password:
            command += ["--requirepass", self.password]
        return [*command, "--dir", self.folder, *self.options]

    def ping(self):
        return self.call("PING") == "PONG"

    def url(self, db=0):
        login = f":{quote(self.password, safe='')}@" if self.password else ""
        return f"redis://{login}127.0.0.1:{self.port}/{db}"

    def call(self, *words, db=0):
        """Runs one command, and returns the answer as text, a line for each element."""
        env = {"REDISCLI_AUTH": self.password} if self.password else {}
        command = ["redis-cli", "-e", "--raw", "-h", "127.0.0.1", "-p", self.port, "-n", db]
        return call([*command, *words], env=env).rstrip("\n")

    def follow(self, primary):
        """Becomes its replica, and waits for its data."""
        primary.call("CONFIG", "SET", "repl-diskless-sync-delay", 0)
        self.call("REPLICAOF", "127.0.0.1", primary.port)
        wait_for(lambda: "\nconnected\n" in self.call("ROLE"), "the replica to catch up")

    def demote(self):
        """Becomes the replica of a primary that is not there."""
        self.call("REPLICAOF", "127.0.0.1", free_port())

    def promote(self):
        self.call("REPLICAOF", "NO", "ONE")


class MovingAddress(Alias):
    """An alias for a Redis."""

    _era = 0

    def url(self, db=0):
        return f"redis://127.0.0.1:{self.port}/{db}"

    def silence(self):
        """The connections so far stay open and carry nothing, as when a firewall forgets them."""
        self._era += 1

    def _relay(self, client):
        era, address = self._era, ("127.0.0.1", self.target.port)
        with contextlib.suppress(OSError), client, socket.create_connection(address) as server:
            other_end = {client: server, server: client}
            while data := (source := select.select([*other_end], [], [])[0][0]).recv(65536):
                if era == self._era:
                    other_end[source].sendall(data)
