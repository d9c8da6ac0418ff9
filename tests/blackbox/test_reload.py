"""SIGHUP: a good file applies whole, a bad one not at all, and callers notice nothing else."""

import json
import os
import signal
import subprocess
import threading

import pytest
from support.client import Request, json_request
from support.issuing import SALT
from support.program import BINARY, READY, environment
from support.signers import now_ms
from support.site import APP, becomes, caller, database_config, keyed, verdict
from support.traffic import Traffic
from support.upstream import Upstream
from support.waiting import DEADLINE, wait_for

ROUTES = [{"path": "/orders"}, {"path": "/keyed", "scheme": "accesskey"}]
OPEN = {"path": "/open", "scheme": "none"}


def config(apps=("app",), routes=ROUTES, **settings):
    listed = [
        {"app-code": code, "secret-key": caller(code).secret, "permit-paths": "/**"}
        for code in apps
    ]
    return json.dumps({"sign": {"local-apps": listed}, "routes": routes, **settings})


def reload(gateway, text=None):
    outcome = gateway.reload(text)
    assert outcome.startswith("reloaded"), outcome


@pytest.fixture
def second_upstream():
    upstream = Upstream()
    upstream.answer("second")
    yield upstream
    upstream.close()


def test_apps_routes_and_language_change(serve):
    gateway = serve(config())
    assert (verdict(gateway, "new"), gateway.get("/open").verdict) == ("bad_signature", "no_route")
    reload(gateway, config(["new"], [*ROUTES, OPEN], language="zh"))
    assert (verdict(gateway, "new"), gateway.get("/open").verdict) == ("ok", "ok")
    assert verdict(gateway, "app") == "bad_signature"
    assert not gateway.get("/none").json()["message"].isascii()


def test_no_connection_is_dropped_and_no_nonce_forgotten(serve):
    gateway = serve(config(server={"threads": 2}))
    used = keyed()
    assert gateway.send(used).verdict == "ok"
    own, kept = threading.local(), []

    def step():
        if not hasattr(own, "connection"):
            own.connection = gateway.connect()
            kept.append(own.connection)
        fresh, again = own.connection.send(keyed()), own.connection.send(used)
        return fresh.verdict, again.verdict, gateway.send(keyed()).verdict

    with Traffic(step) as traffic:
        for turn in range(15):
            reload(gateway, config(["app", f"app{turn}"], server={"threads": 2}))
            traffic.wait_for(("ok", "replayed", "ok"), 4)
    for connection in kept:
        connection.close()
    assert set(traffic.results) == {("ok", "replayed", "ok")}


def test_a_request_in_flight_keeps_its_upstream(serve, upstream, second_upstream):
    release = threading.Event()
    upstream.script = lambda call: (release.wait(DEADLINE), call.reply("first"))
    gateway = serve(config(routes=[OPEN], upstream=upstream.url), upstream=None)
    with gateway.connect() as held:
        held.write(Request("GET", "/open"))
        wait_for(lambda: upstream.requests, "the request to arrive")
        for _ in range(3):
            reload(gateway, config(routes=[{**OPEN, "path": "/**"}], upstream=second_upstream.url))
            assert gateway.get("/other").body == b"second"
        release.set()
        assert held.read().body == b"first"
        assert gateway.logged(path="/open")["route"] == "/open"
        assert held.send(Request("GET", "/open")).body == b"second"


def test_a_slow_body_does_not_outlast_its_key(serve, upstream):
    routes = [{"path": "/orders", "with-params": True}]
    gateway = serve(config(routes=routes))
    request = APP.header(json_request("POST", "/orders", {"a": "1"}), with_params=True)
    assert gateway.send(request).verdict == "ok"
    with gateway.connect() as slow:
        slow.write(request.plus({"Expect": "100-continue"}).head(slow.host))
        assert slow.read().status == 100
        reload(gateway, config(["other"], routes))
        slow.write(request.body)
        assert slow.read().verdict == "bad_signature"


def test_flags_keep_winning(serve, upstream, second_upstream):
    gateway = serve(config(), "--dev")
    moved = {"upstream": second_upstream.url, "server": {"listen": "127.0.0.1:1"}}
    reload(gateway, config(**moved))
    assert verdict(gateway, "app") == "ok"
    assert (len(upstream.requests), len(second_upstream.requests)) == (1, 0)
    assert "diagnosis" in gateway.get("/orders").json()


def test_limits_and_timeouts_change(serve, upstream):
    gateway = serve(config(routes=[OPEN]))
    large = {"X-Large": "a" * 3000}
    assert gateway.get("/open", large).status == 200
    server = {"limits": {"header-size": 2048, "issuing-rate": 1}, "timeouts": {"upstream": 50}}
    reload(gateway, config(routes=[OPEN], server=server))
    assert gateway.get("/open", large).status == 431
    assert "rate_limited" in [gateway.send(Request("POST", SALT)).verdict for _ in range(3)]
    upstream.script = lambda call: call.stream.read()
    assert gateway.get("/open").status == 504


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("routes: [", "saltgate.yaml"),
        ("", "saltgate.yaml"),
        (config(["new"], [{"path": "/orders", "schem": "none"}]), "schem"),
        (config(["new"], **{"upstream-tls": {"ca": "absent.pem"}}), "absent.pem"),
        (config(["new"], server={"threads": 3}), "restart can change server.threads;"),
        (config(["new"], server={"limits": {"nonces": 5000}}), "server.limits.nonces"),
        (config(["new"], **{"state-dir": "x", "time-zone": "Asia/Tokyo"}), "state-dir, time-zone"),
        (config(["new"], redis="redis://:hidden-word@127.0.0.1:1"), "change redis;"),
        (config(["new"], **{"forward-auth": {"style": "nginx"}}), "forward-auth (on or off)"),
        (config(["new"], server={"tls": {"cert": "c", "key": "k"}}), "server.tls (on or off)"),
        (database_config("sqlite:other.db"), "sign.config-mode"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_bad_file_changes_nothing_and_is_reported(serve, text, named):
    gateway = serve(config())
    outcome = gateway.reload(text)
    assert outcome.startswith("the reload failed") and named in outcome
    assert "hidden-word" not in gateway.stderr
    assert (verdict(gateway, "app"), verdict(gateway, "new")) == ("ok", "bad_signature")
    reload(gateway, config(["new"]))
    assert verdict(gateway, "new") == "ok"


def test_a_missing_file_changes_nothing(serve):
    gateway = serve(config())
    (gateway.folder / "saltgate.yaml").unlink()
    assert gateway.reload().startswith("the reload failed")
    assert verdict(gateway, "app") == "ok"


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("ledger", ["embedded", "redis"])
def test_a_longer_window_revives_no_forgotten_nonce(serve, new_redis, ledger, restart):
    stores = {"redis": new_redis().url()} if ledger == "redis" else {}

    def with_ttl(ttl):
        return config(routes=[{"path": "/keyed", "scheme": "accesskey", "ttl": ttl}], **stores)

    gateway = serve(with_ttl("5m"))

    def use_one_at_the_end_of_its_window():
        call = keyed(time=now_ms() - 5 * 60_000 + 500)
        return call if gateway.send(call).verdict == "ok" else None

    old = wait_for(use_one_at_the_end_of_its_window, "a call to be accepted")
    if restart:
        gateway.stop()
        (gateway.folder / "saltgate.yaml").write_text(with_ttl("1h"), "utf-8")
        gateway.start()
    else:
        reload(gateway, with_ttl("1h"))

    def answer_once_forgotten():
        answer = gateway.send(old)
        return None if answer.verdict == "replayed" else answer

    answer = wait_for(answer_once_forgotten, "the old window to end")
    assert answer.verdict == "expired"
    assert "older than the window in force" in answer.json()["message"]
    assert gateway.send(keyed()).verdict == "ok"


def test_file_routes_reload_while_the_database_is_unreadable(serve, database, migrated):
    gateway = serve(database_config(migrated(database).url))
    database.sql("ALTER TABLE api_auth RENAME TO api_auth_away")
    wait_for(lambda: "is unavailable" in gateway.stderr, "the outage to be noticed")
    reload(gateway, database_config(database.url, [{"path": "/added"}]))
    assert (verdict(gateway, "app", "/added"), verdict(gateway, "app")) == ("ok", "ok")
    database.sql("ALTER TABLE api_auth_away RENAME TO api_auth")
    database.sql("UPDATE api_users SET status = 0 WHERE app_code = 'web'")
    becomes(gateway, "app_disabled", "web")
    assert verdict(gateway, "app", "/added") == "ok"


def test_secrets_from_redis_outlast_a_reload(serve, redis):
    def from_redis(*codes):
        apps = [{"app-code": code, "permit-paths": "/**"} for code in codes]
        sign = {"secret-key-strategy": "redis", "local-apps": apps}
        return json.dumps({"redis": redis.url(), "sign": sign})

    for code in ("app", "new"):
        redis.call("SET", f"sign:secretKey:{code}", caller(code).secret)
    gateway = serve(from_redis("app"))
    reload(gateway, from_redis("app", "new"))
    assert (verdict(gateway, "app"), verdict(gateway, "new")) == ("ok", "ok")


def test_a_signal_during_the_start_is_kept_for_later(binary, tmp_path, upstream):
    file, errors = tmp_path / "saltgate.yaml", tmp_path / "stderr"
    text = config(upstream=upstream.url, server={"listen": "127.0.0.1:0"})
    os.mkfifo(file)
    with errors.open("wb") as sink:
        process = subprocess.Popen(
            [BINARY, "serve", "--config", file], stderr=sink, env=environment()
        )
    try:
        # It opens only once the gateway is reading its configuration.
        with file.open("w") as pipe:
            process.send_signal(signal.SIGHUP)
            file.unlink()
            file.write_text(text)
            pipe.write(text)
        wait_for(lambda: "reloaded" in errors.read_text(), "the reload")
        assert READY.search(errors.read_text()) and process.poll() is None
    finally:
        process.kill()
        process.wait(DEADLINE)
