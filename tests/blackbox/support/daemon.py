"""A real server of another make, as a child process that a test may kill, freeze and restart."""

import contextlib
import os
import pwd
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

from .program import free_port
from .waiting import DEADLINE, wait_for

# Needs escaping in a URL. No output may hold PASSWORD_MARK, which reads the same either way.
PASSWORD_MARK = "hush7c1e94"
PASSWORD = f"{PASSWORD_MARK} @:/#%&="
# Nothing else is passed on, so that no PGHOST or MYSQL_HOST steers a tool to another server.
ENVIRONMENT = {"PATH": f"{os.environ['PATH']}:/usr/sbin", "LC_ALL": "C.UTF-8", "TZ": "UTC"}


class ToolError(Exception):
    """A server's tool failed. The text is what it said."""


def call(command, text="", env=None, timeout=DEADLINE):
    """Runs a tool with `text` as its input, and returns its output."""
    done = subprocess.run(
        [str(word) for word in command],
        input=text,
        cwd="/",
        env={**ENVIRONMENT, **(env or {})},
        capture_output=True,
        encoding="utf-8",
        timeout=timeout,
        check=False,
    )
    if done.returncode != 0:
        raise ToolError(f"{command[0]} ended with {done.returncode}: {done.stderr}{done.stdout}")
    return done.stdout


def process_status(pid):
    """The state letter and the parent of a process, or None when it is gone."""
    with contextlib.suppress(OSError, ValueError):
        text = Path(f"/proc/{pid}/stat").read_text(errors="replace")
        state, parent = text.rpartition(")")[2].split()[:2]
        return state, int(parent)
    return None


def _wait_for_state(pid, states):
    wait_for(lambda: (process_status(pid) or "Z")[0] in states, f"process {pid} to obey")


class Daemon:
    """Keeps its port and its folder across restarts. `with` starts it, and clears all away.

    A subclass gives `command` and `ping`, and may give `install` and `configure`.
    """

    ending_signal = signal.SIGKILL

    def __init__(self):
        # Not one of pytest's folders, which are closed to other users.
        self.folder = Path(tempfile.mkdtemp(prefix="saltgate-test-"))
        self.port = free_port()
        self.process = None
        # The server ends with this process, however that ends.
        self.prefix = ["setpriv", "--pdeathsig=KILL"]
        if os.geteuid() == 0:
            user = pwd.getpwnam("nobody")
            os.chown(self.folder, user.pw_uid, user.pw_gid)
            self.prefix += [f"--reuid={user.pw_uid}", f"--regid={user.pw_gid}", "--clear-groups"]

    def __enter__(self):
        try:
            self.install()
            self.start().configure()
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *_):
        self.close()

    def install(self):
        """Runs once, before the first start."""

    def configure(self):
        """Runs once, after the first start."""

    @property
    def running(self):
        return self.process is not None and self.process.poll() is None

    def start(self):
        with open(self.folder / "output.log", "ab") as log:
            self.process = subprocess.Popen(
                [str(word) for word in (*self.prefix, *self.command())],
                cwd=self.folder,
                env=ENVIRONMENT,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        wait_for(self._ready, f"{type(self).__name__} to answer")
        return self

    def _ready(self):
        assert self.running, (self.folder / "output.log").read_text(errors="replace")
        with contextlib.suppress(ToolError):
            return self.ping()
        return False

    def _children(self):
        pids = [int(entry.name) for entry in Path("/proc").glob("[0-9]*")]
        return [pid for pid in pids if (process_status(pid) or (0, 0))[1] == self.process.pid]

    def freeze(self):
        """Its connections stay open, and nothing answers."""
        self.process.send_signal(signal.SIGSTOP)
        _wait_for_state(self.process.pid, "TZ")
        for pid in self._children():
            os.kill(pid, signal.SIGSTOP)
            _wait_for_state(pid, "TZ")

    def thaw(self):
        for pid in self._children():
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGCONT)
        self.process.send_signal(signal.SIGCONT)

    def kill(self):
        """As `kill -9` of all its processes."""
        self.freeze()
        for pid in self._children():
            os.kill(pid, signal.SIGKILL)
            _wait_for_state(pid, "Z")
        self.process.kill()
        self.process.wait(DEADLINE)

    def restart(self):
        self.kill()
        return self.start()

    def revive(self):
        """Makes it answer, whatever a test did to it."""
        if self.running:
            self.thaw()
        else:
            self.start()
        return self

    def close(self):
        if self.running:
            self.thaw()
            self.process.send_signal(self.ending_signal)
            try:
                self.process.wait(DEADLINE)
            except subprocess.TimeoutExpired:
                self.kill()
        shutil.rmtree(self.folder)
