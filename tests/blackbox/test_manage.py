"""The app, route, grant and db commands, on each kind of database."""

import json
import re
import subprocess
import unicodedata
from concurrent.futures import ThreadPoolExecutor

import pytest
from support.client import Request
from support.program import BINARY, environment
from support.signers import App
from support.site import app, becomes, database_config, fill, grant, verdict
from support.waiting import DEADLINE, wait_for

OURS = ["schema", "app_settings", "route_settings", "retired_secrets", "audit_log"]


class Commands:
    def __init__(self, folder, url, **settings):
        settings = {"upstream": "http://127.0.0.1:9", "time-zone": "Asia/Shanghai", **settings}
        self.config = database_config(url, routes=None, **settings)
        self.file = folder / "saltgate.yaml"
        self.file.write_text(self.config, "utf-8")

    def run(self, *words, stdin=""):
        return subprocess.run(
            [BINARY, *words, "--config", self.file],
            input=stdin,
            env=environment(),
            capture_output=True,
            encoding="utf-8",
            timeout=DEADLINE,
            check=False,
        )

    def text(self, *words, stdin=""):
        done = self.run(*words, stdin=stdin)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def __call__(self, *words, stdin=""):
        return json.loads(self.text(*words, "--json", stdin=stdin))

    def fails(self, *words, stdin=""):
        """The error, as "name: message"."""
        done = self.run(*words, "--json", stdin=stdin)
        assert done.returncode == 1, done.stdout + done.stderr
        return "{error}: {message}".format(**json.loads(done.stdout))

    def listed(self, member, *words):
        return [item[member] for item in self(*words)["items"]]


@pytest.fixture
def cli(binary, tmp_path, database):
    return Commands(tmp_path, database.url)


@pytest.fixture
def sqlite_cli(binary, tmp_path):
    return Commands(tmp_path, "sqlite:here.db")


def holds(record, members):
    return {name: record[name] for name in members} == members


def test_migrate_creates_tables_once(cli, database):
    assert set(cli("db", "migrate")["created"]) == database.tables()
    assert cli("db", "migrate") == {"created": []}


def test_an_app_is_added_changed_and_cleared(cli, database):
    name = "茶'; -- \\ :p1 ?"
    options = ["--name", name, "--permit", "/a,/b", "--forbid", "/a/x", "--front-end"]
    options += [
        "--daily-limit",
        "5",
        "--expire-time",
        "2036-01-31",
        "--origin",
        "HTTPS://A.example",
    ]
    added = cli("app", "add", "tea", *options)
    secret = added.pop("secret-key")
    assert re.fullmatch("[0-9a-f]{64}", secret)
    assert database.value("SELECT secret_key FROM api_users") == secret
    assert cli("app", "show", "tea") == added
    assert added == {
        **{"app-code": "tea", "app-name": name, "enabled": True, "daily-limit": 5},
        **{"expire-time": "2036-01-31T00:00:00+08:00", "algorithm": None, "channel-id": None},
        **{"front-end": True, "origins": ["https://a.example"], "old-secrets-expire": []},
        "login-check": None,
        **{"permit-paths": ["/a", "/b"], "forbidden-paths": ["/a/x"], "public-key": None},
    }
    for words in (["list"], ["list", "--json"], ["show", "tea"]):
        assert secret not in cli.text("app", *words)

    database.sql("UPDATE api_users SET updated_at = '2001-02-03 04:05:06'")
    options = ["--disable", "--clear", "daily-limit", "--clear", "origin", "--forbid", "/b"]
    assert cli("app", "set", "tea", *options) == {
        **added,
        **{"enabled": False, "daily-limit": None, "origins": []},
        **{"permit-paths": ["/a"], "forbidden-paths": ["/b", "/a/x"]},
    }
    assert not database.value("SELECT updated_at FROM api_users").startswith("2001")


def test_removing_an_app_takes_its_rows_and_no_others(cli, database):
    for code in ("tea", "TEA"):
        cli("app", "add", code, "--permit", "/a", "--front-end")
    cli("app", "rotate", "tea")
    cli("app", "remove", "tea")
    for table in ("api_users", "api_auth", "saltgate_app_settings"):
        assert database.sql(f"SELECT app_code FROM {table}") == [("TEA",)]
    assert database.sql("SELECT app_code FROM saltgate_retired_secrets") == []
    assert cli.fails("app", "remove", "tea").startswith("not_found")


def test_codes_are_exact_where_mysql_ignores_case(binary, tmp_path, new_database):
    database = new_database("mysql")
    cli = Commands(tmp_path, database.url)
    cli("app", "add", "tea", "--permit", "/a")
    for table in ("api_users", "api_auth"):
        database.sql(f"ALTER TABLE {table} CONVERT TO CHARSET utf8mb4 COLLATE utf8mb4_general_ci")
    fill(database, [grant("TEA", "/b")])
    for words in (["show", "TEA"], ["remove", "tea "], ["rotate", "TEA"]):
        assert cli.fails("app", *words).startswith("not_found")
    assert "cannot tell the two apart" in cli.fails("app", "add", "TEA")
    cli("app", "remove", "tea")
    assert database.sql("SELECT app_code FROM api_auth") == [("TEA",)]


def test_a_refused_change_leaves_nothing(cli, database):
    cli("app", "add", "fits", "--name", "茶" * 128)
    for cause, *words in [
        ("app-name: is too long", "app", "add", "a", "--name", "茶" * 129),
        ("app-code: is too long", "app", "add", "a" * 51, "--permit", "/a"),
        ("path: ", "app", "add", "a", "--permit", "/a", "--forbid", "no-slash"),
        ("daily-limit: ", "app", "add", "a", "--daily-limit", "2147483648"),
        ("expire-time: ", "app", "add", "a", "--expire-time", "soon"),
        ("algorithm: ", "app", "add", "a", "--algorithm", "crc"),
        ("secret-key: ", "app", "add", "a", "--secret-stdin"),
        ("scheme: ", "route", "add", "/a", "--scheme", "none,header"),
        ("'colour' ", "app", "set", "fits", "--clear", "colour"),
        ("secret-key: ", "app", "set", "fits", "--clear", "secret-key"),
    ]:
        assert cli.fails(*words).startswith(f"invalid: {cause}")
    assert database.sql("SELECT app_code FROM api_users") == [("fits",)]
    assert database.sql("SELECT id FROM api_auth UNION SELECT id FROM api_info") == []


def test_one_of_several_rivals_adds_the_app(cli):
    cli("db", "migrate")
    with ThreadPoolExecutor() as pool:
        runs = pool.map(lambda _: cli.run("app", "add", "tea", "--json"), range(4))
    errors = sorted(json.loads(done.stdout).get("error", "") for done in runs)
    assert errors == ["", "conflict", "conflict", "conflict"]


def test_a_route_is_signed_until_it_is_opened(cli, database):
    added = cli("route", "add", "/a/{id}", "--fixed-salt-stdin", "--ttl", "5m", stdin="pepper\n")
    assert holds(added, {"api-type": 2, "rate-limit": None, "has-fixed-salt": True, "ttl": 300_000})
    assert database.value("SELECT fixed_salt FROM api_info") == "pepper"
    assert "pepper" not in json.dumps(added) + cli.text("route", "list")
    assert cli.fails("route", "add", "/a/{other}").startswith("conflict")
    for options, api_type, schemes in [
        (["--scheme", "none"], 1, ["none"]),
        (["--scheme", "appid", "--scheme", "header"], 2, ["appid", "header"]),
        (["--api-type", "1"], 1, ["none"]),
        (["--clear", "scheme", "--clear", "fixed-salt"], 2, ["header"]),
    ]:
        changed = cli("route", "set", "/a/{id}", *options)
        assert holds(changed, {"api-type": api_type, "scheme": schemes})
    assert not cli("route", "remove", "/a/{id}")["has-fixed-salt"]
    assert (
        database.sql("SELECT id FROM api_info UNION SELECT id FROM saltgate_route_settings") == []
    )


def test_grants_belong_to_an_app(cli, database):
    assert cli.fails("grant", "add", "tea", "/a").startswith("not_found: there is no app")
    cli("app", "add", "tea")
    cli("app", "add", "other", "--permit", "/b")
    assert cli("grant", "add", "tea", "/a", "--forbid")["forbids"]
    assert database.value("SELECT status FROM api_auth WHERE app_code = 'tea'") == "0"
    assert cli.fails("grant", "add", "tea", "/a").startswith("conflict")
    cli("grant", "set", "tea", "/a", "--permit", "--expire-time", "2001-01-01T00:00:00Z")
    shown = cli("grant", "show", "tea", "/a")
    assert holds(shown, {"forbids": False, "expire-time": "2001-01-01T08:00:00+08:00"})
    assert cli("grant", "list", "tea")["items"] == [shown]
    assert cli("app", "show", "tea")["permit-paths"] == []
    cli("grant", "remove", "tea", "/a")
    assert cli.listed("path", "grant", "list") == ["/b"]


def test_lists_are_paged_and_searched(cli, database):
    cli("db", "migrate")
    fill(database, [app("a_1"), app("ab1"), app("c", app_name="100% Tea"), app("d")])
    assert cli.listed("app-code", "app", "list", "--offset", "1", "--limit", "2") == ["ab1", "c"]
    assert cli("app", "list", "--limit", "1")["total"] == 4
    for search, found in [("a_", ["a_1"]), ("% tEA", ["c"]), ("'", [])]:
        assert cli.listed("app-code", "app", "list", "--search", search) == found


def test_tables_line_up_and_cannot_steer_the_terminal(sqlite_cli):
    for code, name in [("a", "上海茶叶有限公司"), ("b", "x\x1b[2J\n\u202e\x9b"), ("茶", "e\u0301")]:
        sqlite_cli("app", "add", code, "--name", name)
    lines = sqlite_cli.text("app", "list").splitlines()
    assert r"x\x1b[2J\x0a\u202e\u009b" in lines[2]

    def width(text):
        shown = [letter for letter in text if not unicodedata.combining(letter)]
        return sum(1 + (unicodedata.east_asian_width(letter) == "W") for letter in shown)

    assert {width(line.split("yes")[0]) for line in lines[1:]} == {lines[0].index("enabled")}


def test_rotation_fails_no_call(cli, serve):
    cli("route", "add", "/orders")
    first = App("tea", "a-secret-from-elsewhere")
    added = cli(
        "app", "add", "tea", "--permit", "/**", "--secret-stdin", stdin=first.secret + "\r\n"
    )
    assert "secret-key" not in added
    gateway = serve(cli.config)
    with ThreadPoolExecutor() as pool:
        rotating = pool.submit(cli, "app", "rotate", "tea", "--grace", "24h")

        def done_with_old_secret_good():
            assert verdict(gateway, first) == "ok"
            return rotating.done()

        wait_for(done_with_old_secret_good, "the rotation")
    second = App("tea", rotating.result()["secret-key"])
    rotated = cli("app", "rotate", "tea")
    third = App("tea", rotated["secret-key"])
    assert len(rotated["old-secrets-expire"]) == 2
    becomes(gateway, "ok", third)
    assert [verdict(gateway, each) for each in (first, second)] == ["ok", "ok"]

    becomes(gateway, "ok", App("tea", cli("app", "rotate", "tea", "--grace", "0")["secret-key"]))
    assert {verdict(gateway, each) for each in (first, second, third)} == {"bad_signature"}


def test_rotation_revives_no_secret_that_plain_sql_ended(binary, tmp_path, new_database):
    database = new_database("sqlite")
    cli = Commands(tmp_path, database.url)
    cli("app", "add", "tea")
    cli("app", "rotate", "tea")
    database.sql("UPDATE api_users SET secret_key = 'after-a-leak'")
    cli("app", "rotate", "tea")
    assert database.sql("SELECT secret_key FROM saltgate_retired_secrets") == [("after-a-leak",)]


def test_the_gateway_follows_settings(cli, serve):
    cli("route", "add", "/keyed", "--scheme", "accesskey")
    options = ["--permit", "/**", "--algorithm", "hmac-sha256", "--channel-id", "web"]
    signer = App("tea", cli("app", "add", "tea", *options)["secret-key"], "hmac-sha256", "web")
    assert serve(cli.config).send(signer.accesskey(Request("GET", "/keyed"))).verdict == "ok"


@pytest.mark.parametrize("dialect", ["postgresql", "mysql"])
def test_four_tables_are_enough_for_their_columns(binary, tmp_path, new_database, dialect):
    database = new_database(dialect)
    Commands(tmp_path, database.url)("db", "migrate")
    database.sql("".join(f"DROP TABLE saltgate_{name};" for name in OURS))
    cli = Commands(tmp_path, database.restricted_url())
    cli("route", "add", "/open", "--scheme", "none")
    cli("app", "add", "tea", "--permit", "/**", "--daily-limit", "3")
    for words in (["add", "web", "--front-end"], ["rotate", "tea"]):
        assert re.match("unavailable: .*db migrate", cli.fails("app", *words))
    assert cli("app", "rotate", "tea", "--grace", "0")["secret-key"]
    cli("app", "remove", "tea")
    assert cli("app", "list") == {"items": [], "total": 0}


def test_secrets_in_redis_are_left_to_it(binary, tmp_path, redis):
    cli = Commands(
        tmp_path, "sqlite:a.db", redis=redis.url(), sign={"secret-key-strategy": "redis"}
    )
    done = cli.run("app", "add", "tea")
    assert "sign:secretKey:tea" in done.stderr
    assert "secret-key" not in done.stdout
    assert "sign:secretKey:tea" in cli.fails("app", "rotate", "tea")


def test_local_mode_says_where_apps_live(sqlite_cli, tmp_path):
    sqlite_cli.file.write_text("upstream: http://127.0.0.1:9")
    assert "config-mode: database" in sqlite_cli.fails("app", "add", "tea")
    assert list(tmp_path.iterdir()) == [sqlite_cli.file]


def test_contradicting_options_are_bad_usage(sqlite_cli):
    for options in (["--enable", "--disable"], ["--name", "x", "--clear", "name"], ["--secret=x"]):
        assert sqlite_cli.run("app", "set", "tea", *options).returncode == 2


def test_check_changes_nothing(cli, database):
    assert "db migrate" in cli("check")["notices"][-1]
    assert database.tables() == set()
    cli("db", "migrate")
    assert "there are no routes" in cli("check")["notices"][-1]


def test_check_makes_no_sqlite_file(sqlite_cli, tmp_path):
    assert sqlite_cli("check")["valid"]
    assert list(tmp_path.iterdir()) == [sqlite_cli.file]


def test_check_warns_of_rows_and_reports_bad_ones(cli, database):
    cli("route", "add", "/orders")
    fill(database, [app("weak", secret_key="short"), grant("weak", "/**")])
    warnings = {each["name"]: each["subjects"] for each in cli("check")["warnings"]}
    assert holds(warnings, {"short_secret": ["app weak"], "replayable": ["route /orders"]})
    fill(database, [grant("weak", "no-slash")])
    done = cli.run("check")
    assert done.returncode == 1
    assert "no-slash" in done.stdout


@pytest.mark.parametrize(
    "settings",
    [
        {"url": "mysql://u:QZQZ@127.0.0.1:port/d"},
        {"url": "sqlite:a", "redis": "redis://:QZQZ@127.0.0.1/x"},
    ],
)
def test_check_refuses_a_bad_url_without_its_password(binary, tmp_path, settings):
    done = Commands(tmp_path, **settings).run("check", "--json")
    assert done.returncode == 1
    assert not json.loads(done.stdout)["valid"]
    assert "QZQZ" not in done.stdout + done.stderr
