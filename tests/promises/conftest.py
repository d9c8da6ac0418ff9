"""The fixtures of the black-box tests, and `release`, which is each of releases.toml in turn."""

import runpy
from pathlib import Path

import pytest
from releases import read_releases

SHARED = runpy.run_path(str(Path(__file__).resolve().parents[1] / "sdk" / "conftest.py"))
globals().update((name, value) for name, value in SHARED.items() if not name.startswith("__"))


@pytest.fixture(params=read_releases(), ids=lambda release: release.name)
def release(request):
    assert request.param.program.is_file(), "`make test-promises` builds the released program"
    return request.param
