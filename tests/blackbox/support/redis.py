"""A real Redis."""

from urllib.parse import quote

from .daemon import Daemon, call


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
