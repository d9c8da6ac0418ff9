"""Runs each language's formatter and linter on the given files, or on the whole tree."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from tidy import Tidy
from toolbox import Toolbox

ROOT = Path(__file__).resolve().parents[2]
# Within the build folder: the commands that would compile each file by itself.
COMMANDS = "lint/commands"


class Linter:
    """With `rewrite` the formatters change the files, and nothing is checked."""

    def __init__(self, files: list[Path], build: Path, jobs: int, rewrite: bool) -> None:
        self._files = files
        self._build = build
        self._jobs = jobs
        self._rewrite = rewrite
        self._tools = Toolbox(build)
        self.failed: list[str] = []

    def python(self) -> None:
        if files := self._ending(".py"):
            ruff = self._tools.from_pypi("ruff")
            self._format([ruff, "format"], files, check=["--diff"], rewrite=[])
            self._check([ruff, "check"], files)
            # Each folder is a program of its own, and their module names may clash.
            sources = [file for file in files if "tests" not in file.parts]
            for folder in sorted({file.parent for file in sources}):
                self._check([self._tools.from_pypi("mypy"), "--strict"], [folder])

    def web(self) -> None:
        if files := self._ending(".js", ".mjs", ".cjs", ".css", ".html"):
            prettier = self._tools.from_npm("prettier")
            self._format([prettier], files, check=["--check"], rewrite=["--write"])
        if files := self._ending(".js", ".mjs", ".cjs"):
            eslint = self._tools.from_npm("eslint")
            self._check([eslint, "--max-warnings=0", f"-c={self._tools.eslint_config}"], files)
            if any(file.parts[0] == "console" for file in files):
                self._check([self._tools.from_npm("tsc"), "--project"], [Path("console")])

    def php(self) -> None:
        if files := self._ending(".php"):
            if self._rewrite:
                # Its exit status is 1 when it has fixed everything.
                self._run(["phpcbf", "--standard=PSR12"], files, success=(0, 1))
            self._check(["phpcs", "--standard=PSR12"], files)

    def lua(self) -> None:
        if files := self._ending(".lua"):
            # The version that Redis runs.
            self._check(["luacheck", "--std=lua51", "--max-line-length=100"], files)

    def shell(self) -> None:
        if files := self._ending(".sh", ".ci/run", "postinst", "prerm", "postrm"):
            self._format([self._tools.from_pypi("shfmt")], files, check=["-d"], rewrite=["-w"])
            self._check([self._tools.from_pypi("shellcheck")], files)

    def cpp(self) -> None:
        if files := self._ending(".cpp", ".hpp"):
            self._format(["clang-format-19"], files, check=["-n", "--Werror"], rewrite=["-i"])
            if not self._rewrite:
                print("== clang-tidy (files that passed before are not listed)", flush=True)
                tidy = Tidy(self._tools.from_pypi("clang-tidy"), ROOT, self._build / COMMANDS)
                if not tidy.check(files, self._jobs):
                    self.failed.append("clang-tidy")

    def _ending(self, *endings: str) -> list[Path]:
        """Each SDK's run.sh checks its own language, in the way of its ecosystem."""
        return [
            file
            for file in self._files
            if str(file).endswith(endings)
            and (file.parts[0] != "sdk" or file.suffix in (".sh", ".cpp", ".hpp"))
        ]

    def _format(
        self, command: list[str], files: list[Path], check: list[str], rewrite: list[str]
    ) -> None:
        self._run(command + (rewrite if self._rewrite else check), files)

    def _check(self, command: list[str], files: list[Path]) -> None:
        if not self._rewrite:
            self._run(command, files)

    def _run(self, command: list[str], files: list[Path], success: tuple[int, ...] = (0,)) -> None:
        name = " ".join([Path(command[0]).name, *filter(str.isalpha, command[1:])])
        print(f"== {name}", flush=True)
        if subprocess.run([*command, *map(str, files)]).returncode not in success:
            self.failed.append(name)


def whole_tree() -> list[Path]:
    command = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    names = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    return [Path(name) for name in names.split("\0") if Path(name).is_file()]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="a CMake build folder")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--format", action="store_true", help="reformat instead of checking")
    options = parser.parse_args()
    for file in options.files:
        if not file.is_file():
            parser.error(f"{file} is not a file")

    files = [Path(os.path.relpath(file.resolve(), ROOT)) for file in options.files]
    build = options.build.resolve()
    os.chdir(ROOT)
    linter = Linter(files or whole_tree(), build, options.jobs, options.format)
    for language in (linter.python, linter.web, linter.php, linter.lua, linter.shell, linter.cpp):
        language()
    if linter.failed:
        print(f"Failed: {', '.join(linter.failed)}. `make format` mends what formatters report.")
    return 1 if linter.failed else 0


if __name__ == "__main__":
    sys.exit(main())
