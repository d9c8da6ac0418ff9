"""The linters that come from PyPI and npm, installed at pinned versions in the build folder."""

import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

HERE = Path(__file__).resolve().parent


class Toolbox:
    def __init__(self, build: Path) -> None:
        self._python = build / "lint" / "python"
        self._node = build / "lint" / "node"
        self.eslint_config = self._node / "eslint.config.mjs"

    def from_pypi(self, name: str) -> str:
        _keep_current(self._python, ["requirements.txt"], self._install_python)
        return str(self._python / "bin" / name)

    def from_npm(self, name: str) -> str:
        inputs = ["package.json", "package-lock.json", self.eslint_config.name]
        _keep_current(self._node, inputs, self._install_node)
        return str(self._node / "node_modules" / ".bin" / name)

    def _install_python(self) -> None:
        subprocess.run([sys.executable, "-m", "venv", self._python], check=True)
        pip = [str(self._python / "bin" / "python"), "-m", "pip", "install", "--quiet"]
        options = ["--only-binary=:all:", "--requirement", "requirements.txt"]
        subprocess.run(pip + options, cwd=self._python, check=True)

    def _install_node(self) -> None:
        command = ["npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"]
        subprocess.run(command, cwd=self._node, check=True)


def _keep_current(folder: Path, inputs: list[str], install: Callable[[], None]) -> None:
    """Installs afresh, beside copies of the inputs, unless that was done with the same inputs."""
    stamp = folder / "installed"
    wanted = b"".join((HERE / name).read_bytes() for name in inputs)
    if stamp.exists() and stamp.read_bytes() == wanted:
        return
    print(f"Installing the linters of {inputs[0]} in {folder}", flush=True)
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    for name in inputs:
        shutil.copy(HERE / name, folder)
    install()
    stamp.write_bytes(wanted)
