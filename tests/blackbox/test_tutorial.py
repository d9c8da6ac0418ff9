"""The tutorial's commands, typed into one shell, print what the page shows.

A `sh` block is a step. A `text` block right after it is all that the step prints, on both streams,
with `…` for any text. The set-up, which needs `sudo`, is left out.
"""

import os
import re
import signal
import subprocess
from contextlib import suppress

import pytest
from support.program import ROOT, environment, free_port
from support.waiting import DEADLINE, wait_for

# A translation is tested like the original.
PAGES = sorted((ROOT / "docs").rglob("tutorial*.md"))
STEP = re.compile(r"^```sh\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.M | re.S)
# A gateway takes a moment to learn of a new app, so such a step may be typed again.
REPEATABLE = re.compile(r"saltgate call \S+\n")


class Shell:
    def __init__(self, folder, path):
        self._folder = folder
        self._steps = 0
        self._process = subprocess.Popen(
            ["bash"],
            cwd=folder,
            env=environment({"PATH": path, "TMPDIR": str(folder)}),
            stdin=subprocess.PIPE,
            encoding="utf-8",
            start_new_session=True,
        )

    def type(self, commands):
        """Runs them, and returns the file of their output, to which background jobs may add."""
        self._steps += 1
        output, done = (self._folder / f"{self._steps}.{kind}" for kind in ("output", "done"))
        self._process.stdin.write(f"{{\n{commands}}} </dev/null >>'{output}' 2>&1; : >'{done}'\n")
        self._process.stdin.flush()
        wait_for(done.exists, f"the end of:\n{commands}")
        return output

    def close(self):
        with suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.communicate(timeout=DEADLINE)


@pytest.fixture
def shell(binary, tmp_path):
    tools = tmp_path / "bin"
    tools.mkdir()
    (tools / "saltgate").symlink_to(binary)
    shell = Shell(tmp_path, f"{tools}:{environment()['PATH']}")
    yield shell
    shell.close()


def fits(shown, printed):
    """White space does not count: columns widen, and a body ends with no line break."""
    shown, printed = ("".join(text.split()) for text in (shown, printed))
    return re.fullmatch(".*".join(map(re.escape, shown.split("…"))), printed)


def follow(shell, commands, shown):
    output = shell.type(commands)

    def as_shown():
        nonlocal output
        if fits(shown, output.read_text("utf-8")):
            return True
        if REPEATABLE.fullmatch(commands):
            output = shell.type(commands)
        return False

    try:
        wait_for(as_shown, "the output that the page shows")
    except AssertionError:
        pytest.fail(f"{commands}\nprinted:\n{output.read_text('utf-8')}\nand not:\n{shown}")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_each_step_prints_what_the_page_shows(page, shell):
    ports = {"8080": str(free_port()), "9000": str(free_port())}
    text = re.sub(r"\b(8080|9000)\b", lambda port: ports[port[0]], page.read_text("utf-8"))
    set_up, *steps = STEP.findall(text)
    assert "sudo " in set_up[0]
    assert sum(bool(shown) for _, shown in steps) == text.count("```text\n") > 0
    for commands, shown in steps:
        follow(shell, commands, shown)
    # It has stopped all that it started.
    shell.type("wait\n")
