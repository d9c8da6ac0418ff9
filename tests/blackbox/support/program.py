"""The real program, as a child process."""

import json
import os
import re
import resource
import signal
import socket
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path

from .client import Connection, Request
from .waiting import DEADLINE, wait_for

ROOT = Path(__file__).resolve().parents[3]
BINARY = Path(os.environ.get("SALTGATE_BIN") or ROOT / "build" / "saltgate").resolve()
READY = re.compile(r"saltgate listening on https?://\S+:(\d+)\s")
RELOADED = re.compile(r": (reloaded .*|the reload failed.*)\n")
UNTIL_EXIT = ExitStack()


def environment(extra=None):
    """This process's environment, less what would steer a client away from the test's servers."""
    unwanted = re.compile(
        r"(?i).*_proxy|SIGN_.*|ACCESS_KEY_ID|SECRET_KEY|PRIVATE_KEY_FILE|CHANNEL_ID|API_BASE_URL"
        r"|NOTIFY_SOCKET"
    )
    kept = {name: value for name, value in os.environ.items() if not unwanted.fullmatch(name)}
    return {**kept, **(extra or {})}


def free_port(holder=UNTIL_EXIT):
    """A port below those that the kernel hands out, kept until `holder` closes.

    Other test processes keep off it for as long as this one holds its name in the abstract name
    space.
    """
    first_ephemeral = int(Path("/proc/sys/net/ipv4/ip_local_port_range").read_text().split()[0])
    for port in range(first_ephemeral - 1, 1023, -1):
        claim = socket.socket(socket.AF_UNIX)
        try:
            claim.bind(f"\0saltgate-test-port-{port}")
            with socket.socket() as probe:
                probe.bind(("127.0.0.1", port))
        except OSError:
            claim.close()
        else:
            holder.enter_context(claim)
            return port
    raise AssertionError("no port is free below net.ipv4.ip_local_port_range; raise its start")


def run(*command, cwd=None, env=None, timeout=DEADLINE, typed=""):
    """Runs a command to its end, and returns the CompletedProcess with its output as text."""
    return subprocess.run(
        [str(word) for word in command],
        cwd=cwd,
        env=environment(env),
        input=typed,
        capture_output=True,
        encoding="utf-8",
        timeout=timeout,
        check=False,
    )


class Program:
    """`saltgate ARGUMENTS`, serving. Its output goes to files in `folder`, or to `stdout`."""

    def __init__(self, folder, arguments, env=None, stdout=None):
        self.folder = Path(folder)
        self.command = [str(word) for word in (BINARY, *arguments)]
        self._env = environment(env)
        self._stdout = stdout
        self.process = None
        self.port = None

    def start(self):
        with open(self.folder / "stdout", "ab") as out, open(self.folder / "stderr", "wb") as err:
            self.process = subprocess.Popen(
                self.command,
                cwd=self.folder,
                env=self._env,
                stdin=subprocess.DEVNULL,
                stdout=out if self._stdout is None else self._stdout,
                stderr=err,
            )
        self.port = int(wait_for(self._ready, "saltgate to listen")[1])
        return self

    def _ready(self):
        assert self.running, f"saltgate ended with {self.process.returncode}:\n{self.stderr}"
        return READY.search(self.stderr)

    @property
    def running(self):
        return self.process is not None and self.process.poll() is None

    def kill(self):
        """As `kill -9`. After it, `start` runs the same command again."""
        self.process.kill()
        self.process.wait(DEADLINE)

    def stop(self, how=signal.SIGTERM):
        """Asks it to end, and returns its exit status."""
        self.process.send_signal(how)
        try:
            return self.process.wait(DEADLINE)
        finally:
            self.kill()

    def reload(self, config=None):
        """Sends SIGHUP, with `config` as the new saltgate.yaml, and returns the outcome's line."""
        if config is not None:
            (self.folder / "saltgate.yaml").write_text(config, "utf-8")
        before = len(RELOADED.findall(self.stderr))
        self.process.send_signal(signal.SIGHUP)
        return wait_for(lambda: RELOADED.findall(self.stderr)[before:], "the reload")[0]

    @contextmanager
    def limited(self, kind, most):
        """Lowers one of its resource limits for a while."""
        before = resource.prlimit(self.process.pid, kind)
        resource.prlimit(self.process.pid, kind, (most, before[1]))
        try:
            yield
        finally:
            if self.running:
                resource.prlimit(self.process.pid, kind, before)

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    @property
    def stdout(self):
        return (self.folder / "stdout").read_text("utf-8", "replace")

    @property
    def stderr(self):
        return (self.folder / "stderr").read_text("utf-8", "replace")

    def connect(self, source="127.0.0.1"):
        return Connection(self.port, source)

    def send(self, request, source="127.0.0.1"):
        """Sends a Request, or bytes, on a connection of its own."""
        with self.connect(source) as connection:
            return connection.send(request)

    def get(self, target, headers=None):
        return self.send(Request("GET", target, headers or {}))

    def access_log(self):
        """The whole lines written so far, each of which must be UTF-8 and JSON."""
        lines = (self.folder / "stdout").read_bytes().split(b"\n")[:-1]
        return [json.loads(line.decode("utf-8")) for line in lines]

    def logged(self, **members):
        """Waits for a line of the access log that has these members, and returns the latest."""

        def matching():
            return [line for line in self.access_log() if members.items() <= line.items()]

        return wait_for(matching, f"a log line with {members}")[-1]


class Launcher:
    """Starts programs, each in a new folder, and sees that all of them end well."""

    def __init__(self, folders):
        self._folders = folders
        self._programs = []
        self._ports = ExitStack()

    def program(self, *arguments, env=None, stdout=None, folder=None):
        program = Program(folder or self._folders.mktemp("saltgate"), arguments, env, stdout)
        self._programs.append(program)
        return program.start()

    def serve(self, config, *arguments, upstream=None, env=None, stdout=None):
        """Runs `serve` on a free port, with the YAML text `config` as saltgate.yaml."""
        folder = self._folders.mktemp("saltgate")
        (folder / "saltgate.yaml").write_text(config, "utf-8")
        # A port of the kernel's choice could go to another test while this gateway is down.
        address = f"127.0.0.1:{free_port(self._ports)}"
        command = ["serve", "--config", folder / "saltgate.yaml", "--listen", address]
        if upstream is not None:
            command += ["--upstream", upstream.url]
        return self.program(*command, *arguments, env=env, stdout=stdout, folder=folder)

    def close(self):
        started = [program for program in self._programs if program.process is not None]
        try:
            for program in started:
                status = program.stop(signal.SIGINT)
                assert status in (0, -signal.SIGKILL), f"ended with {status}:\n{program.stderr}"
        finally:
            for program in started:
                program.kill()
            self._ports.close()
