"""Runs clang-tidy in parallel, and remembers which files passed so as not to check them again."""

import hashlib
import json
import os
import re
import shlex
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

# The compile commands are GCC's, and name some warnings that Clang does not know.
OPTIONS = ["--quiet", "--extra-arg=-Wno-unknown-warning-option"]


@dataclass(frozen=True)
class Unit:
    """A source file, and how it is compiled."""

    source: Path
    directory: Path
    command: list[str]

    def inputs(self) -> list[Path]:
        """The file and the project's headers that it includes; empty if it does not preprocess."""
        output = self.command.index("-o")
        command = [*self.command[:output], *self.command[output + 2 :], "-MM"]
        done = subprocess.run(command, cwd=self.directory, capture_output=True, text=True)
        if done.returncode != 0:
            return []
        words = re.findall(r"(?:\\ |\S)+", done.stdout.replace("\\\n", " "))[1:]
        return [(self.directory / word.replace("\\ ", " ")).resolve() for word in words]


class Tidy:
    """Newer than Debian's, which takes twice as long because it searches system headers too."""

    def __init__(self, program: str, root: Path, build: Path) -> None:
        self._program = program
        self._root = root
        self._build = build
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        self._passed = cache / "saltgate" / "clang-tidy"
        self._passed.mkdir(parents=True, exist_ok=True)
        about = subprocess.run([program, "--version"], capture_output=True, text=True, check=True)
        self._version = [line for line in about.stdout.splitlines() if "version" in line]

    def check(self, files: list[Path], jobs: int) -> bool:
        """Checks the sources among `files`, and the sources that include a header among them."""
        wanted = {file.resolve() for file in files}
        units = [
            Unit(
                Path(entry["file"]).resolve(),
                Path(entry["directory"]),
                shlex.split(entry["command"]),
            )
            for entry in json.loads((self._build / "compile_commands.json").read_text())
        ]
        unbuilt = {file for file in wanted if file.suffix == ".cpp"} - {u.source for u in units}
        for file in sorted(unbuilt):
            print(f"{file} is in no CMake target, so it cannot be checked. Add it or remove it.")

        any_header = any(file.suffix == ".hpp" for file in wanted)
        units = [
            unit
            for unit in units
            if unit.source in wanted or (any_header and not unit.source.is_relative_to(self._build))
        ]
        with ThreadPoolExecutor(jobs) as pool:
            results = list(pool.map(lambda unit: self._check(unit, wanted), units))
        return all(results) and not unbuilt

    def _check(self, unit: Unit, wanted: set[Path]) -> bool:
        inputs = unit.inputs()
        if inputs and wanted.isdisjoint(inputs):
            return True
        mark = self._mark(unit, inputs)
        if mark.exists():
            return True
        command = [self._program, *OPTIONS, "-p", str(self._build), str(unit.source)]
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode != 0:
            print(done.stdout + done.stderr, flush=True)
            return False
        print(f"  {os.path.relpath(unit.source, self._root)}", flush=True)
        # The file may have been edited while it was being checked.
        if inputs and mark == self._mark(unit, inputs):
            mark.touch()
        return True

    def _mark(self, unit: Unit, inputs: list[Path]) -> Path:
        """Named by all that the verdict depends on, but not by where the checkout lies."""
        settings = [folder / ".clang-tidy" for folder in unit.source.parents]
        settings = [file for file in settings if file.is_relative_to(self._root) and file.exists()]
        parts = [*self._version, *OPTIONS, *unit.command]
        for file in settings + inputs:
            parts += [str(file), hashlib.sha256(file.read_bytes()).hexdigest()]
        text = "\0".join(parts).replace(str(self._build), "BUILD").replace(str(self._root), "ROOT")
        return self._passed / hashlib.sha256(text.encode()).hexdigest()
