"""Every message in the sources has a Chinese entry, and every entry is in the sources."""

import re
from collections import Counter
from functools import cache
from pathlib import Path

from support.program import ROOT

SOURCES = ROOT / "src"
# Where text for callers is written.
SPEAKERS = [
    *(
        f"{folder}/**/*.?pp"
        for folder in ("core", "explain", "gateway", "http", "admin", "monitor", "alerts")
    ),
    "store/sql/catalog*.?pp",
    "store/sql/settings.cpp",
]
# The admin API passes on a few of these files' messages.
LENDERS = [
    "config/address.cpp",
    "config/scalars.cpp",
    "store/sql/database.cpp",
]
TOKEN = re.compile(
    r"""//[^\n]*|/\*.*?\*/|\#include[^\n]*|R"(\w*)\(.*?\)\1"|\d[\d']*"""
    r"""|(?P<letter>'(?:\\.|[^'\\])+')|(?P<text>(?:"(?:\\.|[^"\\])*"\s*)+)"""
    r"""|(?P<logs>\blog::\w+\()|(?P<end>;)""",
    re.S,
)
PROSE = re.compile(r"[a-z] [A-Za-z]|[A-Za-z] [a-z]|[a-z]{2}[,;]? $|^[,;]? [a-z]{2}")
SQL = re.compile(r"\b(SELECT|INSERT|UPDATE|DELETE|CREATE|FROM|WHERE|ORDER BY|SET|AND)\b")
PLACEHOLDER = re.compile(r"\{[a-z ]*\}")


def literals(file):
    """The file's quoted texts, less those that go straight to the log."""
    logging = False
    for token in TOKEN.finditer(file.read_text("utf-8")):
        logging = bool(token["logs"]) or (logging and not token["end"])
        if token["letter"]:
            yield token["letter"][1:-1].replace("\\'", "'")
        elif token["text"] and not logging:
            yield "".join(re.findall(r'"((?:\\.|[^"\\])*)"', token["text"])).replace('\\"', '"')


@cache
def written():
    files = sorted({file for pattern in SPEAKERS for file in SOURCES.glob(pattern)})
    return [(str(file.relative_to(SOURCES)), text) for file in files for text in literals(file)]


def lines_of(file):
    return [line for line in file.read_text("utf-8").splitlines() if line and line[0] != "#"]


@cache
def entries():
    """(group, English, Chinese)"""
    found = []
    for file in sorted((SOURCES / "core" / "messages").glob("*.zh.txt")):
        group, lines = "messages", iter(lines_of(file))
        for line in lines:
            if line.startswith("["):
                group = line.strip("[]")
            else:
                found.append((group, line, next(lines).strip()))
    return found


@cache
def wordings():
    """Each entry's English, with each choice of phrases."""

    def expand(english):
        group = re.search(r"(?<!\{)\{([a-z ]+)\}", english)
        if group is None:
            return [english.replace("{{", "{")]
        before, after = english[: group.start()], english[group.end() :]
        phrases = [phrase for name, phrase, _ in entries() if name == group[1]]
        return [text for phrase in phrases for text in expand(before + phrase + after)]

    return [
        text for group, english, _ in entries() if group == "messages" for text in expand(english)
    ]


def test_every_message_has_an_entry():
    catalog = "\n".join(wordings())
    exempt = set(lines_of(Path(__file__).with_name("untranslated.txt")))
    lacking = [
        (file, text)
        for file, text in written()
        if PROSE.search(text) and not SQL.search(text) and text not in catalog
    ]
    assert len(written()) > 1000
    missing = [f"{f}: {text}" for f, text in lacking if not {f, text.strip()} & exempt]
    assert not missing, "Add to src/core/messages/, or to untranslated.txt:\n" + "\n".join(missing)
    assert not exempt - {name for file, text in lacking for name in (file, text.strip())}


def test_every_entry_is_made_of_texts_in_the_sources():
    texts = [text for _, text in written()] + [t for f in LENDERS for t in literals(SOURCES / f)]
    pieces = {text for text in texts if len(text) > 1 or not text.isalpha()}

    @cache
    def is_written(rest):
        ends = range(len(rest), 0, -1)
        return not rest or any(rest[:end] in pieces and is_written(rest[end:]) for end in ends)

    assert [text for text in wordings() if not all(map(is_written, text.split("{}")))] == []


def test_no_entry_is_given_twice():
    counts = Counter((group, english) for group, english, _ in entries())
    assert [entry for entry, count in counts.items() if count > 1] == []


def test_every_group_is_used():
    used = {name for _, english, _ in entries() for name in PLACEHOLDER.findall(english)}
    assert {f"{{{group}}}" for group, _, _ in entries()} - used == {"{messages}"}


def test_every_translation_is_chinese():
    for _, english, chinese in entries():
        if re.search(r"[a-z]{3}", PLACEHOLDER.sub("", english)):
            assert re.search(r"[\u4e00-\u9fff]", chinese), english
        assert not re.search(r"[a-z]+ [a-z]+ [a-z]+", re.sub(r"`.*?`", "", chinese)), english
