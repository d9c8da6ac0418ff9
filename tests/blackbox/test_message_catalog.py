"""The catalogs in messages/: the build refuses a faulty one, and the sources say all by id."""

import re
import subprocess
from collections import Counter
from functools import cache

import pytest
from support.program import ROOT

ENTRY = re.compile(r"^(\w+)\n  en: (.+)\n  zh: (.+)$", re.M)
BLANK = re.compile(r"\{\w+\}")
TOKEN = re.compile(
    r"""//[^\n]*|R"(\w*)\(.*?\)\1"|\b\d[\w']*|'(?:\\.|[^'\\])+'|(?P<text>"(?:\\.|[^"\\])*")"""
    r"""|(?P<message>\b(?:msg::\w+|Message::verbatim)\()|(?P<open>\()|(?P<close>\))""",
    re.S,
)
PROSE = re.compile(r"\b[a-z]{2,} [a-z]{2,}\b")


@cache
def entries():
    """(id, English, Chinese)"""
    files = sorted((ROOT / "messages").glob("*.txt"))
    return [entry for file in files for entry in ENTRY.findall(file.read_text("utf-8"))]


@cache
def sources():
    return {file: file.read_text("utf-8") for file in (ROOT / "src").rglob("*.[ch]pp")}


def english_in_arguments(source):
    """Words that are passed to a message, and so would stay English in every language."""
    found, within = [], []
    for token in TOKEN.finditer(source):
        if token["message"] or token["open"]:
            within.append(bool(token["message"]))
        elif token["close"]:
            within.pop()
        elif token["text"] and any(within) and PROSE.search(token["text"]):
            found.append(token["text"])
    return found


def test_every_id_is_used_and_is_given_once():
    used = {name for text in sources().values() for name in re.findall(r"\bmsg::(\w+)", text)}
    counts = Counter(name for name, _, _ in entries())
    assert len(counts) > 300
    assert set(counts) == used
    assert [name for name, count in counts.items() if count > 1] == []


def test_no_sentence_is_given_twice():
    counts = Counter((english, chinese) for _, english, chinese in entries())
    assert [texts for texts, count in counts.items() if count > 1] == []


def test_every_translation_is_chinese():
    for _, english, chinese in entries():
        if re.search(r"[a-z]{3}", BLANK.sub("", english)):
            assert re.search(r"[\u4e00-\u9fff]", chinese), english
        assert not re.search(r"[a-z]+ [a-z]+ [a-z]+", re.sub(r"`.*?`", "", chinese)), english


def test_no_english_is_passed_as_an_argument():
    assert english_in_arguments('f(msg::a(concat("is old", x)), "for the log")') == ['"is old"']
    found = {file.name: english_in_arguments(text) for file, text in sources().items()}
    assert {name: texts for name, texts in found.items() if texts} == {}


def compile_catalog(folder, text):
    catalog = folder / "sample.txt"
    catalog.write_text(text, "utf-8")
    script = ROOT / "cmake" / "Messages.cmake"
    command = ["cmake", f"-DCATALOG={catalog}", f"-DFOLDER={folder}", "-P", script]
    return subprocess.run(command, capture_output=True, text=True)


def test_an_entry_becomes_a_function_of_its_blanks(tmp_path):
    text = '# A note.\n\nlate\n  en: {who}; [a] "{{b}" ${n} @n@ \\ {who}\n  zh: {n}，{who}\n'
    assert compile_catalog(tmp_path, text).returncode == 0
    header, source = ((tmp_path / f"sample.{kind}").read_text("utf-8") for kind in ("hpp", "cpp"))
    assert "Message late(const Argument& who, const Argument& n);" in header
    assert '({0; [a] "{{b}" ${1 @n@ \\ {0)' in source
    assert "({1，{0)" in source


@pytest.mark.parametrize(
    "text, cause",
    [
        ("late\n  en: Late.\n", "'zh: TEXT'"),
        ("late\n  en: Late.\n\nearly\n  en: Early.\n  zh: 早。\n", "'zh: TEXT'"),
        ("late\n  zh: 晚。\n", "'en: TEXT'"),
        ("late\n  en: Late\n    again.\n  zh: 晚。\n", "'zh: TEXT'"),
        ("Late One\n  en: Late.\n  zh: 晚。\n", "lower case"),
        ("late\n  en: {who} is late.\n  zh: 晚。\n", "the same {blanks}"),
        ("late\n  en: Late.\n  zh: {who}晚。\n", "the same {blanks}"),
        ("late\n  en: {} is late.\n  zh: {}晚。\n", "as '{{'"),
    ],
)
def test_a_faulty_entry_fails_the_build(tmp_path, text, cause):
    done = compile_catalog(tmp_path, text)
    assert done.returncode != 0
    assert cause in " ".join(done.stderr.split())
