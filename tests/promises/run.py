"""Holds today's build to each release. Usage: run.py JOBS [PYTEST_OPTION...]"""

import os
import subprocess
import sys
from pathlib import Path

from releases import BUILD, MissingCommit, read_releases

HERE = Path(__file__).resolve().parent


def pytest(folder, *arguments, **options):
    env = {"SALTGATE_BUILD": str(BUILD), "PYTHONPATH": str(HERE)}
    env = {"SALTGATE_BIN": str(BUILD / "saltgate"), **os.environ, **env}
    command = [sys.executable, "-m", "pytest", f"--rootdir={folder}", *arguments]
    return subprocess.run(command, cwd=folder, env=env, check=False, **options)


def passes_its_own_tests(release, options):
    print(f"== The tests of release {release.name}, against today's build", flush=True)
    own = ["-p", "exceptions", "-p", "tolerance", f"--release={release.commit}", *release.tests]
    # A worker cannot report a wrong name legibly, so the names are first checked without any.
    listing = pytest(release.tree, *own, "--collect-only", "-qq", capture_output=True, text=True)
    if listing.returncode != 0:
        sys.exit(listing.stdout + listing.stderr)
    return pytest(release.tree, *own, *options).returncode == 0


def main(jobs, *options):
    options = [f"--numprocesses={jobs}", "--dist=loadfile", *options]
    if not (BUILD / "CMakeCache.txt").is_file():
        sys.exit(f"{BUILD} is no build folder; run `make test-promises`, or set SALTGATE_BUILD.")
    releases = read_releases()
    try:
        for release in releases:
            release.export()
    except MissingCommit as error:
        sys.exit(str(error))
    for release in releases:
        release.build(jobs)
    results = [passes_its_own_tests(release, options) for release in releases]
    print("== What the released programs wrote, opened by today's", flush=True)
    results.append(pytest(HERE, *options).returncode == 0)
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
