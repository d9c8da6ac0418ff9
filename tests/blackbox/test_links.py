"""Every link between the Markdown files resolves, and so does every page that other files name."""

import os
import re
from pathlib import Path
from urllib.parse import unquote

from support.program import ROOT

# What builds and package managers leave in a checkout, apart from hidden folders.
GENERATED = re.compile(r"build.*|node_modules|target|vendor|dist|venv|__pycache__|\.(?!ci$).*")
FENCE = re.compile(r"^ *```.*?^ *```$", re.M | re.S)
PAGE_NAME = re.compile(r"(?:\bdocs|/usr/share/doc/saltgate)/([\w/-]+\.md)(?:#([\w-]+))?")


def source_files():
    for folder, subfolders, names in os.walk(ROOT):
        subfolders[:] = [name for name in subfolders if not GENERATED.fullmatch(name)]
        if "CMakeCache.txt" in names:
            subfolders.clear()
            continue
        yield from (file for name in names if (file := Path(folder, name)).is_file())


def prose(page):
    return FENCE.sub("", page.read_text("utf-8"))


def anchors(page):
    """As GitHub names them: a repeated heading gets -1, -2 and so on."""
    found = set()
    for heading in re.findall(r"^#+ (.*)", prose(page), re.M):
        words = re.sub(r"\]\(.*?\)", "", heading).lower()
        anchor = first = re.sub(r"[^\w -]", "", words).replace(" ", "-")
        repeats = 0
        while anchor in found:
            repeats += 1
            anchor = f"{first}-{repeats}"
        found.add(anchor)
    return found


def links(page):
    """The file and the anchor of each relative link."""
    text = re.sub(r"`[^`\n]*`", "", prose(page))
    for target in re.findall(r"\]\(([^)\s]+)\)", text):
        if not re.match(r"[a-z]+:", target):
            path, _, anchor = unquote(target).partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


def resolves(file, anchor):
    return file.exists() and (not anchor or (file.suffix == ".md" and anchor in anchors(file)))


def test_every_relative_link_resolves():
    pages = [file for file in source_files() if file.suffix == ".md"]
    assert ROOT / "sdk/python/README.md" in pages
    broken = [
        f"{page.relative_to(ROOT)}: {os.path.relpath(file, ROOT)}#{anchor}"
        for page in pages
        for file, anchor in links(page)
        if not resolves(file, anchor)
    ]
    assert not broken, "\n".join(broken)


def test_every_page_that_a_file_names_exists():
    named = [
        (file, page, anchor)
        for file in source_files()
        # A man page writes a hyphen as \-.
        for page, anchor in PAGE_NAME.findall(file.read_text("latin-1").replace("\\-", "-"))
    ]
    assert ROOT / "packaging/saltgate.yaml" in {file for file, _, _ in named}
    missing = [
        f"{file.relative_to(ROOT)}: {page}#{anchor}"
        for file, page, anchor in named
        if not resolves(ROOT / "docs" / page, anchor)
    ]
    assert not missing, "\n".join(missing)


def test_the_index_leads_to_every_page():
    index = ROOT / "docs/README.md"
    listed = {file for file, _ in links(index)}
    assert set((ROOT / "docs").rglob("*.md")) - listed - {index} == set()
