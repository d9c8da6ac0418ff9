"""The lists of releases.toml cannot hide a failure, or outlive their cause."""

import json
import sys
from pathlib import Path

import pytest
from releases import MissingCommit, Release
from support.program import run

TESTS = """
import pytest

def test_sound(): pass

@pytest.mark.parametrize("case", ["kept", "changed"])
def test_result(case): assert case == "kept"
"""
SOUND, RESULT = "test_old.py::test_sound", "test_old.py::test_result"
CHANGED = f"{RESULT}[changed]"


@pytest.mark.parametrize(
    ("left_out", "corrected", "status", "said"),
    [
        ({}, {}, 1, "1 failed, 2 passed"),
        ({}, {CHANGED: "why"}, 0, "2 passed, 1 corrected"),
        ({RESULT: "why"}, {}, 0, "1 passed, 2 deselected"),
        ({}, {RESULT: "why"}, 1, "It does not fail"),
        ({}, {CHANGED: "why", SOUND[:-1]: "why"}, 4, "which is no test"),
        ({"test_gone.py": "why"}, {CHANGED: "why"}, 4, "which is no test"),
        ({RESULT: "why"}, {CHANGED: "why"}, 4, "which is no test"),
        ({}, {CHANGED: " "}, 4, "gives no reason"),
    ],
)
def test_the_lists(tmp_path, left_out, corrected, status, said):
    lines = ["[[release]]", 'commit = "abc"', "tests = []"]
    for table, names in (("left-out", left_out), ("corrected", corrected)):
        lines += [f"[release.{table}]", *(f'{json.dumps(n)} = "{w}"' for n, w in names.items())]
    (tmp_path / "list.toml").write_text("\n".join(lines))
    (tmp_path / "test_old.py").write_text(TESTS)
    command = [sys.executable, "-m", "pytest", "-pexceptions", "--release=abc"]
    env = {"PYTHONPATH": str(Path(__file__).parent)}
    done = run(*command, "--releases=list.toml", cwd=tmp_path, env=env)
    assert done.returncode == status, done.stdout + done.stderr
    assert said in done.stdout + done.stderr


def test_a_clone_that_lacks_the_commit_is_told_the_cure(tmp_path):
    assert run("git", "init", tmp_path).returncode == 0
    with pytest.raises(MissingCommit, match="git fetch --unshallow"):
        Release("1" * 40, [], {}, {}).export(tmp_path)
