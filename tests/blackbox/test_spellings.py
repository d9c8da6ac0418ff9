"""The file, an SQL row, the command line and the admin API read each setting in the same way."""

import json

import pytest
from support.admin import BLOCK, Admin
from support.databases import SqliteDatabase
from support.program import BINARY, run
from support.site import app, database_config, fill, manage, route

BAD = "refused"
KEY = "JrQLj5P/89iXES9+vFgrIy29clF9CC/oPPsw3c5D0bs="
SHOP = "https://shop.example.com"
PATHS = {"/a/**": ["/a/**"], " /a , /b,": ["/a", "/b"], "a": BAD, "/a /b": BAD, "/a/{b": BAD}
# For each type of the table: what is written, and what is then shown. A new type needs a line.
SPELLINGS = {
    "boolean": {"true": True, "YES": True, " on ": True, "1": True, "False": False, "no": False}
    | {"Off": False, "0": False, "maybe": BAD, "2": BAD},
    "count": {"7": 7, " 1_000 ": 1000, "010": 10, "0": BAD, "-1": BAD, "1.5": BAD, "7x": BAD},
    "duration": {"1500": 1500, "5m": 300_000, " 2 H ": 7_200_000, "1_000ms": 1000, "05s": 5000}
    | {"0": BAD, "1.5s": BAD, "3651d": BAD, "5min": BAD},
    "time": {"2036-01-31": "2036-01-31T00:00:00+08:00", "soon": BAD, "31/01/2036": BAD}
    | {"2036-01-31T08:00:00Z": "2036-01-31T16:00:00+08:00"},
    "api-type": {"3": 3, " 2 ": 2, "0": BAD, "4": BAD},
    "label": {"茶, Tea": "茶, Tea", "007": "007"},
    "identifier": {"Web shop": "Web shop", " web": BAD, "a\tb": BAD},
    "secret": {"pepper, salt": True, " ": BAD, "a\tb": BAD},
    "ed25519-key": {KEY: KEY, "A" * 43 + "=": BAD, "key": BAD},
    "url": {url: url for url in ("http://a.test/me?x={1}|2", "https://[::1]:8443")}
    | dict.fromkeys(["ftp://a", "http://u@a", "http://a:0", "http://a:65536", "http://a/#b"], BAD),
    "level": {"high": "high", "HIGH": "high", " Basic ": "basic", "2": "standard", "4": BAD},
    "algorithm": {"sha1": "sha1", "SHA-256": "sha256", "HmacSHA256": "hmac-sha256", "sm3": BAD},
    "origins": {SHOP: [SHOP], "HTTPS://Shop.example.com:443/": [SHOP], "*": BAD, f"{SHOP}/a": BAD}
    | {"http://a:81, ,capacitor://localhost": ["http://a:81", "capacitor://localhost"]},
    "schemes": {"AppId, header,": ["appid", "header"], "non": BAD, "none,header": BAD},
    "permitted-paths": PATHS,
    "forbidden-paths": PATHS,
    "methods": {"get, PROPFIND": ["GET", "PROPFIND"], "PSOT": BAD, "*": BAD},
    "upstreams": {"HTTP://A/, https://b": "http://a:80,https://b:443", "http://a/base": BAD},
}
KEYS = {"app": {"app-code": "tea"}, "route": {"path": "/a"}}
KEYS["grant"] = {"app-code": "tea", "path": "/granted"}
COMMON = {"time-zone": "Asia/Shanghai", "upstream": "http://127.0.0.1:9"}


def shown(record, field):
    return record[f"has-{field['name']}" if field["type"] == "secret" else field["name"]]


class Ways:
    """Each way sets one field from text, and returns what is then shown, or BAD."""

    def __init__(self, serve, folder):
        self.folder = folder
        self.database = SqliteDatabase(folder / "shared.db")
        self.config = folder / "shared.yaml"
        self.config.write_text(
            database_config(self.database.url, routes=None, admin=BLOCK, **COMMON)
        )
        manage(self.config, "db", "migrate")
        self.admin = Admin(serve(self.config.read_text()))

    def reset(self):
        tables = ("api_users", "api_info", "api_auth")
        tables += ("saltgate_app_settings", "saltgate_route_settings")
        self.database.sql("".join(f"DELETE FROM {table};" for table in tables))
        fill(self.database, [app("tea", id=1), route("/a")])

    def check(self, config, kind, field):
        report = json.loads(run(BINARY, "check", "--json", "--config", config).stdout)
        if not report["valid"]:
            assert field["name"] in json.dumps([report["error"], report.get("bad-rows")])
            assert not any(record["enabled"] for record in report.get(f"{kind}s", []))
            return BAD
        return field["type"] == "secret" or report[f"{kind}s"][0][field["name"]]

    def file(self, kind, field, text):
        entry = {**KEYS[kind], field["name"]: text}
        apps = {"sign": {"local-apps": [{**entry, "secret-key": "s"}]}}
        file = self.folder / "local.yaml"
        file.write_text(json.dumps({**COMMON, **(apps if kind == "app" else {"routes": [entry]})}))
        return self.check(file, kind, field)

    def row(self, kind, field, text):
        owner = {"app_id": 1, "app_code": "tea"} if kind == "app" else {"api_path": "/a"}
        self.database.insert(f"saltgate_{kind}_settings", **owner, name=field["name"], value=text)
        in_force = self.check(self.config, kind, field)
        if in_force != BAD:
            assert shown(self.admin("GET", kind, **KEYS[kind]), field) == in_force
        return in_force

    def command_line(self, kind, field, text):
        verb = "add" if kind == "grant" else "set"
        option = field["flag"] if field["type"] == "secret" else f"{field['flag']}={text}"
        words = [kind, verb, *KEYS[kind].values(), option, "--json", "--config", self.config]
        done = run(BINARY, *words, typed=text)
        return shown(json.loads(done.stdout), field) if done.returncode == 0 else BAD

    def api(self, kind, field, text):
        # Text where docs/openapi.yaml gives JSON's own type, so not held to that document.
        key, change = KEYS[kind], {field["name"]: text}
        request = self.admin.request("PATCH", kind, change, **key)
        if kind == "grant":
            request = self.admin.request("POST", "grants", key | change)
        response = self.admin.raw(request)
        assert response.status in (200, 201, 400), response.body
        return BAD if response.status == 400 else shown(response.json(), field)

    def of(self, kind, field):
        only_stored = kind == "grant" or field["name"] in ("name", "description", "api-type")
        is_row = not field["column"] and not field["type"].endswith("-paths")
        if not only_stored:
            yield self.file
        if field["in-database"]:
            yield from (self.command_line, self.api, *([self.row] if is_row else []))

    def stored(self, kind):
        return self.database.sql(f"SELECT value FROM saltgate_{kind}_settings")


@pytest.fixture
def ways(serve, tmp_path):
    return Ways(serve, tmp_path)


@pytest.mark.parametrize("kind", KEYS)
def test_every_way_in_reads_the_same_spellings(ways, kind):
    fields = ways.admin("GET", "fields")[kind]
    differences = []
    for field in (each for each in fields if not each["key"] and each["type"] != "secrets"):
        for text, wanted in SPELLINGS[field["type"]].items():
            for way in ways.of(kind, field):
                ways.reset()
                if (found := way(kind, field, text)) != wanted:
                    differences.append(f"{way.__name__}: {field['name']} {text!r} gave {found!r}")
    assert differences == []


@pytest.mark.parametrize(
    "kind, name, given, stored",
    [
        ("route", "level", "HIGH", "high"),
        ("route", "level", 2, "standard"),
        ("route", "strict", "Yes", "true"),
        ("route", "strict", 0, "false"),
        ("route", "ttl", "5 M", "300000"),
        ("route", "scheme", ["AppId", " header"], "appid,header"),
        ("app", "algorithm", "HmacSHA256", "hmac-sha256"),
        ("app", "origins", ["HTTP://A:80/", SHOP], f"http://a,{SHOP}"),
    ],
)
def test_what_is_stored_is_canonical(ways, kind, name, given, stored):
    ways.reset()
    assert ways.api(kind, {"name": name, "type": ""}, given) != BAD
    assert ways.stored(kind) == [(stored,)]


def test_a_route_is_opened_only_by_its_api_type(ways):
    scheme = {"name": "scheme", "type": "schemes"}
    ways.reset()
    assert ways.row("route", scheme, "NONE") == BAD
    assert ways.api("route", scheme, "NONE") == ["none"]
    assert (ways.stored("route"), ways.database.value("SELECT api_type FROM api_info")) == ([], "1")


def test_a_stored_origin_that_no_browser_sends_disables_no_app(ways):
    origins = {"name": "origins", "type": "origins"}
    ways.reset()
    assert ways.row("app", origins, "http://999.0.0.1") == ["http://999.0.0.1"]
    assert ways.api("app", origins, "http://999.0.0.1") == BAD
