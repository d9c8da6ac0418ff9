"""The releases of releases.toml: their files, out of git, and their programs."""

import os
import shutil
import subprocess
import tempfile
import tomllib
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LIST = Path(__file__).with_name("releases.toml")
# Today's, whose library is tested too.
BUILD = Path(os.environ.get("SALTGATE_BUILD") or ROOT / "build").resolve()


class MissingCommit(Exception):
    pass


@dataclass(frozen=True)
class Release:
    commit: str
    tests: list[str]
    left_out: dict[str, str]
    corrected: dict[str, str]

    @property
    def name(self):
        return self.commit[:7]

    @property
    def tree(self):
        return BUILD / "releases" / self.name

    @property
    def program(self):
        # Not `build`, where the release's scripts would take it for the build under test.
        return self.tree / "build-released" / "saltgate"

    def export(self, repository=ROOT):
        if self.tree.exists():
            return
        command = ["git", "-C", repository, "archive", self.commit]
        archive = subprocess.run(command, capture_output=True, check=False)
        if archive.returncode != 0:
            raise MissingCommit(
                f"git cannot read the release {self.name} ({archive.stderr.decode().strip()}). "
                "This needs the history; in a shallow clone, run `git fetch --unshallow`."
            )
        self.tree.parent.mkdir(parents=True, exist_ok=True)
        draft = Path(tempfile.mkdtemp(dir=self.tree.parent))
        subprocess.run(["tar", "-x", "-C", draft], input=archive.stdout, check=True)
        draft.rename(self.tree)

    def build(self, jobs):
        """Unoptimised, which compiles sooner: the program has only to write a few records."""
        folder = self.program.parent
        options = ["-DCMAKE_BUILD_TYPE=Debug", "-DCMAKE_CXX_FLAGS_DEBUG=-O0"]
        options += [f"-DCMAKE_CXX_COMPILER_LAUNCHER={shutil.which('ccache') or ''}"]
        for arguments in (
            ["-S", self.tree, "-B", folder, "-GNinja", "--log-level=WARNING", *options],
            ["--build", folder, "--parallel", str(jobs), "--target", "saltgate"],
        ):
            env = {**os.environ, "CCACHE_BASEDIR": str(self.tree)}
            subprocess.run(["cmake", *arguments], env=env, check=True)


def read_releases(file=LIST):
    return [
        Release(each["commit"], each["tests"], each["left-out"], each["corrected"])
        for each in tomllib.loads(Path(file).read_text("utf-8"))["release"]
    ]
