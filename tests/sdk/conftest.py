"""The SDKs against the real gateway. The fixtures are those of the black-box tests."""

import runpy
import sys
from pathlib import Path

BLACKBOX = Path(__file__).resolve().parents[1] / "blackbox"
sys.path.insert(0, str(BLACKBOX))
globals().update(
    (name, value)
    for name, value in runpy.run_path(str(BLACKBOX / "conftest.py")).items()
    if not name.startswith("__")
)
