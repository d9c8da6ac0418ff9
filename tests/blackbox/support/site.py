"""Apps, routes and grants described once, as rows, and served from any directory and ledger."""

import json
import time

from .client import Request
from .program import BINARY, run
from .signers import App
from .waiting import wait_for

PAST = "2001-02-03 04:05:06"
FUTURE = "2037-02-03 04:05:06"
SECRET_MARK = "secret-5be0"
# What no column can say.
FILE_ROUTES = [{"path": "/keyed", "scheme": "accesskey"}, {"path": "/high", "level": "high"}]


def caller(code):
    return App(code, f"{code}-{SECRET_MARK}-a7d41c93f2")


APP = caller("app")


def app(code, **columns):
    row = {"app_code": code, "app_name": code, "secret_key": caller(code).secret}
    return "api_users", {**row, **columns}


def route(path, **columns):
    row = {"api_path": path, "api_name": path, "api_type": 2, "fixed_salt": "", "rate_limit": None}
    return "api_info", {**row, **columns}


def grant(code, path, **columns):
    return "api_auth", {"app_code": code, "api_path": path, **columns}


def front_end(code):
    return grant(code, "/api/sign/generate")


BASICS = [
    *(app("app"), grant("app", "/**"), app("web"), grant("web", "/**"), front_end("web")),
    *(route("/orders"), route("/open", api_type=1), route("/keyed"), route("/high")),
]


def fill(database, rows):
    database.sql("BEGIN;" + "".join(database.insertion(t, **row) for t, row in rows) + "COMMIT;")


def database_config(url, routes=FILE_ROUTES, sign=None, **settings):
    """`routes` and `sign` are blocks of the file. JSON is YAML."""
    settings = {"database": url, "server": {"threads": 2}, **settings}
    settings["sign"] = {"config-mode": "database", **(sign or {})}
    return json.dumps({**settings, **({"routes": routes} if routes else {})})


def _present(settings):
    return {name: value for name, value in settings.items() if value not in (None, "", [])}


def local_config(rows, sign=None, **settings):
    """What the rows mean, said in a file."""

    def table(name):
        return [row for owner, row in rows if owner == name]

    def local_app(row):
        grants = [g for g in table("api_auth") if g["app_code"] == row["app_code"]]
        return {
            "app-code": row["app_code"],
            "secret-key": row["secret_key"],
            "enabled": row.get("status", 1) == 1,
            "expire-time": row.get("expire_time"),
            "daily-limit": row.get("daily_limit"),
            "permit-paths": [g["api_path"] for g in grants if g.get("status", 1) == 1],
            "forbidden-paths": [g["api_path"] for g in grants if g.get("status") == 0],
        }

    def local_route(row):
        return {
            "path": row["api_path"],
            "fixed-salt": row["fixed_salt"],
            "rate-limit": row["rate_limit"],
            **{1: {"scheme": "none"}, 2: {}, 3: {"level": "standard"}}[row["api_type"]],
            **next((r for r in FILE_ROUTES if r["path"] == row["api_path"]), {}),
        }

    sign = {"local-apps": [_present(local_app(row)) for row in table("api_users")], **(sign or {})}
    routes = [_present(local_route(row)) for row in table("api_info")]
    return json.dumps({"server": {"threads": 2}, "sign": sign, "routes": routes, **settings})


def config_file(folder, url):
    file = folder / "manage.yaml"
    file.write_text(database_config(url, upstream="http://127.0.0.1:9"), "utf-8")
    return file


def manage(file, *words):
    """Runs a command that must succeed, and returns its output."""
    done = run(BINARY, *words, "--config", file)
    assert done.returncode == 0, done.stderr
    return done.stdout


def verdict(gateway, who, path="/orders"):
    """Of a call in the `header` scheme, which needs no ledger."""
    signer = caller(who) if isinstance(who, str) else who
    return gateway.send(signer.header(Request("GET", path))).verdict


def becomes(gateway, wanted, who, path="/orders"):
    wait_for(lambda: verdict(gateway, who, path) == wanted, f"{wanted} for {who} on {path}")


def keyed(signer=APP, **options):
    """A call with a fresh nonce."""
    return signer.accesskey(Request("GET", "/keyed"), **options)


def within_one_minute(attempt):
    """Runs `attempt`, and again if it failed across the turn of a minute, when counts restart."""
    for tries_left in (2, 1, 0):
        minute = time.time() // 60
        try:
            return attempt()
        except AssertionError:
            if time.time() // 60 == minute or not tries_left:
                raise
