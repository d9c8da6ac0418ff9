"""The sources keep to src/layers.txt, and each folder's listing fits a screen."""

import re
from pathlib import PurePosixPath

import pytest
from support.program import ROOT

MOST_FILES = 32
INCLUDE = re.compile(r'^\s*#\s*include\s*([<"])(.+?)[>"]', re.M)


def read_layers(text):
    lines = [line.split(":") for line in text.splitlines() if line and not line.startswith("#")]
    return {name: allowed.split() for name, allowed in lines}


def layer_of(path, layers):
    return next((str(up) for up in PurePosixPath(path).parents if str(up) in layers), None)


def may_include(source, header, layers):
    own, other = layer_of(source, layers), layer_of(header, layers)
    if own is None or ".." in header:
        return False
    if header.startswith(("saltgate/", "messages/")):
        return True
    above = list(layers)[: list(layers).index(own)]
    return other == own or (
        other in above and any(f"{other}/".startswith(f"{name}/") for name in layers[own])
    )


def crossings(sources, layers):
    """`sources` has the text of each file, by its path under src/."""
    ours = {name.split("/")[0] for name in layers}
    return [
        f"{source} includes {header}"
        for source, text in sources.items()
        for mark, header in INCLUDE.findall(text)
        if (mark == '"' or header.split("/")[0] in ours) and not may_include(source, header, layers)
    ]


def test_no_include_crosses_the_layers():
    root = ROOT / "src"
    sources = {str(f.relative_to(root)): f.read_text("utf-8") for f in root.rglob("*.[ch]pp")}
    assert len(sources) > 100
    found = crossings(sources, read_layers((root / "layers.txt").read_text()))
    assert not found, "Move the code, or change src/layers.txt:\n" + "\n".join(found)


@pytest.mark.parametrize(
    "source, line, allowed",
    [
        ("high/a.cpp", '#include "low/deep/b.hpp"', True),
        ("high/a.cpp", '#include "high/part/b.hpp"', True),
        ("low/a.cpp", "#include <vector>", True),
        ("low/a.cpp", '#include "high/b.hpp"', False),
        ("low/a.cpp", "#  include <high/b.hpp>", False),
        ("low/a.cpp", '#include "low/../high/b.hpp"', False),
        ("low/a.cpp", '#include "low/own/b.hpp"', False),
        ("low/own/a.cpp", '#include "low/b.hpp"', False),
        ("low/own/a.cpp", '#include "high/b.hpp"', False),
        ("unlisted/a.cpp", '#include "low/b.hpp"', False),
    ],
)
def test_a_crossing_is_found(source, line, allowed):
    layers = read_layers("low:\nlow/own: high\nhigh: low\n")
    assert (not crossings({source: line}, layers)) == allowed


def test_public_headers_show_only_each_other_and_the_standard_library():
    headers = list((ROOT / "include" / "saltgate").iterdir())
    names = {name for file in headers for _, name in INCLUDE.findall(file.read_text("utf-8"))}
    assert "string" in names
    assert [name for name in names if not re.fullmatch(r"\w+|saltgate/\w+\.hpp", name)] == []


def test_no_folder_is_crowded():
    folders = [ROOT / "console", *(path for path in (ROOT / "src").rglob("*") if path.is_dir())]
    sizes = {str(folder.relative_to(ROOT)): len(list(folder.iterdir())) for folder in folders}
    assert {name: size for name, size in sizes.items() if size > MOST_FILES} == {}
