"""A real Redis, and an address that can move from one to another."""

import contextlib
import socket
import threading
from urllib.parse import quote

from .daemon import Daemon, call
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


class MovingAddress:
    """Like a host name or a floating address: new connections go to `target`, old ones stay."""

    def __init__(self, target):
        self.target = target
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._port = self._listener.getsockname()[1]
        self._era = 0
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def url(self, db=0):
        return f"redis://127.0.0.1:{self._port}/{db}"

    def silence(self):
        """The connections so far stay open and carry nothing, as when a firewall forgets them."""
        self._era += 1

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                threading.Thread(target=self._join, args=[near], daemon=True).start()

    def _join(self, near):
        era, address = self._era, ("127.0.0.1", self.target.port)
        with near, contextlib.suppress(OSError), socket.create_connection(address) as far:
            back = threading.Thread(target=self._copy, args=[far, near, era], daemon=True)
            back.start()
            self._copy(near, far, era)
            back.join()

    def _copy(self, source, sink, era):
        with contextlib.suppress(OSError):
            while data := source.recv(65536):
                if era == self._era:
                    sink.sendall(data)
        with contextlib.suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)
