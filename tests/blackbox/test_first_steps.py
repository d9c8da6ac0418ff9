"""What a newcomer is led to set up is safe, or says that it is not."""

import json
import re

import pytest
from support.client import Request
from support.program import BINARY, ROOT, free_port, run
from support.site import config_file, database_config

ORDER = ("-H", "Content-Type: application/json", "-d", '{"count":1}')
# A page has no secret, and so no use for what `init` writes.
READMES = sorted(set(ROOT.glob("sdk/*/README.md")) - {ROOT / "sdk/browser/README.md"})


@pytest.fixture(scope="module")
def started(module_launcher, module_upstream, tmp_path_factory):
    folder = tmp_path_factory.mktemp("init")
    options = ("--listen", f"127.0.0.1:{free_port()}", "--upstream", module_upstream.url)
    assert run(BINARY, "init", *options, cwd=folder).returncode == 0
    return module_launcher.program("serve", folder=folder)


def warnings(done):
    """Each warning's name, with its subjects."""
    assert done.returncode == 0, done.stderr
    found = re.findall(r"^warning \((\w+)\): .*\n((?:    .*\n)+)", done.stderr, re.M)
    return {name: [line.strip() for line in lines.splitlines()] for name, lines in found}


def test_what_sign_prints_after_init_cannot_be_changed(started):
    signed = json.loads(run(BINARY, "sign", "--json", *ORDER, "/orders", cwd=started.folder).stdout)
    request = Request("POST", signed["url"].removeprefix(started.url), signed["headers"])
    request = request.but(body=signed["body"])
    for change in (
        {"method": "DELETE"},
        {"target": request.target.replace("/orders", "/refunds")},
        {"body": '{"count":9}'},
    ):
        assert started.send(request.but(**change)).status == 401, change
    assert [started.send(request).verdict for _ in range(2)] == ["ok", "replayed"]


@pytest.mark.parametrize(
    ("options", "scheme"),
    [
        ([], "rfc9421"),
        (["--algorithm", "hmac-sha256"], "rfc9421"),
        (["--scheme", "accesskey"], "accesskey"),
    ],
)
def test_call_signs_with_either_scheme_of_init(started, upstream, options, scheme):
    done = run(BINARY, "call", *options, "/orders", cwd=started.folder)
    assert done.returncode == 0, done.stderr
    assert upstream.last.headers.get("X-Sign-Scheme") == scheme


@pytest.mark.parametrize("readme", READMES, ids=lambda file: file.parent.name)
def test_an_sdks_first_example_names_the_app_and_scheme_of_init(started, readme):
    example = re.search(r"```(?!sh)\w+\n(.*?)```", readme.read_text("utf-8"), re.S)[1]
    app = re.search(r"ACCESS_KEY_ID=(.*)", (started.folder / ".env").read_text())[1]
    assert app in re.findall(r"""["']([\w-]+)["']""", example)
    assert "rfc9421" in example.lower()
    assert "http://127.0.0.1:8080" in example


def test_check_names_a_key_that_does_nothing(binary, tmp_path):
    (tmp_path / "saltgate.yaml").write_text("upstream: http://a\nip-whitelist: [10.0.0.1]\n")
    text = run(binary, "check", cwd=tmp_path).stdout
    assert re.search(r"warning \(unknown_key\): .*\n +ip-whitelist\n", text)
    report = json.loads(run(binary, "check", "--json", cwd=tmp_path).stdout)
    assert report["warnings"][0]["subjects"] == ["ip-whitelist"]
    assert text.endswith(f", {len(report['warnings'])} warnings\n")


def test_a_change_prints_the_warnings_about_what_it_changed(binary, tmp_path):
    file = config_file(tmp_path, "sqlite:here.db")

    def change(*words):
        return run(binary, *words, "--config", file)

    added = change("route", "add", "/orders", "--scheme", "accesskey", "--json")
    assert json.loads(added.stdout)["path"] == "/orders"
    weak = ["body_uncovered", "path_unsigned", "method_unsigned", "query_or_body"]
    assert warnings(added) == {name: ["route /orders"] for name in weak}
    assert "parameters_unsigned" in warnings(change("route", "add", "/plain"))
    assert change("route", "add", "/new", "--scheme", "rfc9421").stderr == ""
    assert "body_uncovered" not in warnings(change("route", "set", "/orders", "--strict"))
    assert warnings(change("app", "add", "tea")) == {"no_permit_paths": ["app tea"]}
    change("app", "set", "tea", "--algorithm", "md5")
    assert warnings(change("grant", "add", "tea", "/orders")) == {"weak_algorithm": ["app tea"]}


def test_the_default_stores_may_be_links_to_where_they_are_to_be(launcher, upstream, tmp_path):
    """As the package leaves /etc/saltgate, which the service cannot write to."""
    etc, data = tmp_path / "etc", tmp_path / "data"
    etc.mkdir()
    data.mkdir()
    (etc / "saltgate-state").symlink_to(data / "state")
    (etc / "saltgate.db").symlink_to(data / "saltgate.db")
    config = json.loads(database_config(None, upstream=upstream.url))
    del config["database"]
    (etc / "saltgate.yaml").write_text(json.dumps(config))
    launcher.program("serve", "--listen", "127.0.0.1:0", "--config", etc / "saltgate.yaml")
    assert (data / "state/ledger/key").is_file()
    assert (data / "saltgate.db").stat().st_mode & 0o777 == 0o600
    assert len(list(etc.iterdir())) == 3
