"""The table of fields is the one description of a setting, and the documents keep to it."""

import re

import pytest
from support.admin import BLOCK, DOCUMENT, Admin, resolved
from support.program import BINARY, ROOT, run
from support.site import BASICS, local_config

CONFIG = local_config(BASICS, admin=BLOCK)
KINDS = ("app", "route", "grant")
JSON_TYPES = {
    "boolean": "boolean",
    "count": "integer",
    "duration": "integer",
    "api-type": "integer",
}
MOST_FILES = 5
# These also name things that are no setting (a request's app code, a signer's option), which a
# search cannot tell apart.
WORDS = {"app-code", "app-name", "secret-key", "expire-time", "channel-id", "front-end", "api-type"}
WORDS |= {"permit-paths", "forbidden-paths", "with-params", "single-use"}
# Sample data uses settings without handling them.
DATA = "src/cli/demo/"


@pytest.fixture(scope="module")
def fields(gateway):
    return Admin(gateway)("GET", "fields")


def json_type(field):
    is_list = isinstance(field["default"], list) and field["type"] != "secrets"
    return "array" if is_list else JSON_TYPES.get(field["type"], "string")


@pytest.mark.parametrize("kind", KINDS)
def test_every_member_of_the_struct_has_a_row(kind):
    header = (ROOT / "include/saltgate/policy.hpp").read_text("utf-8")
    body = re.search(rf"struct {kind.title()} {{(.*?)\n}};", header, re.S)[1]
    members = set(re.findall(r"^  [^/].*? (\w+)(?: = .*)?;$", body, re.M)) - {"grants"}
    table = (ROOT / "src/model/fields.cpp").read_text("utf-8")
    rows = set(re.findall(rf"kMember<&{kind.title()}::(\w+)>", table))
    assert members == rows, f"Give each member of {kind.title()} a row in src/model/fields.cpp."


@pytest.mark.parametrize("kind", KINDS)
def test_openapi_has_every_setting(fields, kind):
    def require(schema, name, wanted):
        properties = resolved(DOCUMENT["components"]["schemas"][schema])["properties"]
        line = f'{name}: {{type: [{wanted}, "null"]}}'
        assert name in properties, f"In docs/openapi.yaml, add `{line}` to the schema {schema}."
        assert wanted in properties[name]["type"], f"In docs/openapi.yaml, {schema} needs `{line}`."
        return set(properties)

    title = kind.title()
    stored = [field for field in fields[kind] if field["in-database"]]
    for field in stored:
        name, wanted = field["name"], json_type(field)
        only_new = field["key"] or field["type"] == "secrets"
        require(f"New{title}" if only_new else f"{title}Changes", name, wanted)
        if field["type"] == "secret":
            require(title, f"has-{name}", "boolean")
        elif field["type"] != "secrets":
            require(title, name, wanted)
    settable = require(f"New{title}", stored[0]["name"], "string")
    assert settable == {field["name"] for field in stored}, f"New{title} has an unknown member."


@pytest.mark.parametrize("kind", KINDS)
def test_the_reference_has_every_setting(fields, kind):
    page = (ROOT / "docs/reference/settings.md").read_text("utf-8")
    section = page.split(f"\n## {kind.title()}\n")[1].split("\n## ")[0]
    rows = {m[1]: m[0].split(" | ") for m in re.finditer(r"^\| `([\w-]+)` .*", section, re.M)}
    for field in fields[kind]:
        flag = "argument" if field["key"] else f"`{field['flag']}`"
        sql = f"`{field['column']}`" if field["column"] else "settings row"
        if not field["in-database"]:
            flag = sql = "file only"
        elif field["type"].endswith("-paths"):
            sql = "rows of `api_auth`"
        plain = isinstance(field["default"], bool | str)
        shown = f"`{str(field['default']).lower()}`" if plain else "none"
        line = f"| `{field['name']}` | {field['help']['en']} | {shown} | {flag} | {sql} |"
        advice = f"Under '{kind.title()}' in docs/reference/settings.md, write the row {line}"
        assert field["name"] in rows, advice
        *_, default, its_flag, its_sql = rows.pop(field["name"])
        assert (flag in its_flag, its_sql) == (True, f"{sql} |"), advice
        assert not plain or default == shown, advice
    assert not rows, "docs/reference/settings.md has settings that the table lacks."


@pytest.mark.parametrize("kind", KINDS)
def test_the_help_has_every_option(fields, kind):
    offered = set(re.findall(r"--[\w-]+", run(BINARY, kind, "add", "--help").stdout))
    assert {field["flag"] for field in fields[kind]} - {None} <= offered


def test_labels_and_help_are_in_both_languages(fields):
    for field in (field for kind in KINDS for field in fields[kind]):
        for text in (field["label"], field["help"], field["group"]):
            assert text["en"].isascii(), field["name"]
            assert re.search(r"[\u4e00-\u9fff]", text["zh"]), field["name"]


def names(text, setting):
    """As a key, a flag, a column or a member; not in a comment or a sentence, nor as a function."""
    code = re.sub(r"^\s*(//|/\*|\*).*", "", text, flags=re.M)
    code = re.sub(r'"(?:\\.|[^"\\\n])*"', lambda found: "" if " " in found[0] else found[0], code)
    return re.search(rf"(?<![\w/]){setting.replace('-', '[-_]')}(?![\w(]|\.hpp)", code) is not None


@pytest.mark.parametrize(
    "text, found",
    [
        ("if (route.rate_limit) {", True),
        ('{"--no-rate-limit"}', True),
        ('route["rate-limit"]', True),
        ("Error::rate_limited", False),
        ("settings.issuing_rate_limit", False),
        ("// The rate_limit of a route.", False),
        ("rate_limit(call);", False),
        ('fail("lower its rate-limit", route.rate_limit);', True),
        ('fail("lower its rate-limit");', False),
    ],
)
def test_a_name_is_found_in_every_spelling(text, found):
    assert names(text, "rate-limit") == found


def test_no_setting_is_named_in_more_than_five_files(fields):
    paths = [path for top in ("src", "include", "console") for path in (ROOT / top).rglob("*.*")]
    texts = {str(path.relative_to(ROOT)): path.read_text("utf-8") for path in paths}
    settings = {field["name"] for kind in KINDS for field in fields[kind] if "-" in field["name"]}
    spread = {
        name: [
            file for file, text in texts.items() if names(text, name) and not file.startswith(DATA)
        ]
        for name in settings - WORDS
    }
    assert all("src/model/fields.cpp" in files for files in spread.values())
    too_many = {name: files for name, files in spread.items() if len(files) > MOST_FILES}
    assert not too_many, (
        "Walk the table of src/model/fields.cpp instead of naming these. If the name also means "
        "something else in the sources, add it to WORDS in this file."
    )
