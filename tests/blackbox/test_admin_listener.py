"""The admin listener's token, headers, limits and probes."""

import json
import signal
import time
from contextlib import ExitStack

import pytest
from support.admin import BLOCK, TOKEN, Admin
from support.client import Connection, Request
from support.program import BINARY, run
from support.site import BASICS, app, database_config, keyed, local_config
from support.waiting import DEADLINE, wait_for

CONFIG = local_config(BASICS, admin=BLOCK)
STATUS = Request("GET", "/admin/v1/status")


def run_on(folder, command, block, *options):
    file = folder / "saltgate.yaml"
    file.write_text(local_config(BASICS, admin=block, upstream="http://127.0.0.1:9"), "utf-8")
    return run(BINARY, command, "--config", file, *options)


@pytest.mark.parametrize("token", [None, "", "QZ" * 15 + "Q", "QZ QZ" * 8, "QZ密" * 12])
def test_it_does_not_start_without_a_good_token(binary, tmp_path, token):
    block = {"listen": "127.0.0.1:0", **({} if token is None else {"token": token})}
    done = run_on(tmp_path, "serve", block, "--listen", "127.0.0.1:0")
    assert done.returncode == 1
    assert "token" in done.stderr
    assert "QZ" not in done.stderr


@pytest.mark.parametrize(("host", "warned"), [("0.0.0.0", True), ("127.0.0.1", False)])
def test_check_warns_of_a_token_in_the_clear(binary, tmp_path, host, warned):
    done = run_on(tmp_path, "check", {**BLOCK, "listen": f"{host}:8081"}, "--json")
    assert ("admin_exposed" in [w["name"] for w in json.loads(done.stdout)["warnings"]]) == warned
    assert TOKEN not in done.stdout


@pytest.mark.parametrize(
    ("token", "warned"),
    [
        ("a" * 32, True),
        ("changeme" * 8, True),
        ("0123456789abcdef" * 2, True),
        ("abcdefghijklmnopqrstuvwxyz012345", True),
        ("7f3a91c04be85d62a07c1e94f3b8d250", False),
    ],
)
def test_check_warns_of_a_patterned_token(binary, tmp_path, token, warned):
    done = run_on(tmp_path, "check", {**BLOCK, "token": token}, "--json")
    names = [warning["name"] for warning in json.loads(done.stdout)["warnings"]]
    assert ("weak_admin_token" in names) == warned
    assert token not in done.stdout


def test_only_the_whole_token_opens_it(gateway):
    admin = Admin(gateway)
    for wrong in (TOKEN, f"Basic {TOKEN}", "Bearer", f"Bearer {TOKEN[:-1]}", f"Bearer {TOKEN}0"):
        response = admin.raw(STATUS.plus({"Authorization": wrong}))
        assert (response.status, response.json()["error"]) == (401, "unauthorized")
        assert response.headers.get("WWW-Authenticate").startswith("Bearer")
    assert admin.raw(Request("GET", "/admin/v1/nothing")).status == 401
    assert admin.raw(Request("GET", "/console/../admin/v1/status")).status in (400, 404)
    assert admin.raw(STATUS.plus({"Authorization": f"bearer {TOKEN}"})).status == 200
    assert gateway.send(admin.request("GET", "status")).status == 404


def test_wrong_tokens_fill_no_log_and_shut_nobody_out(serve):
    admin = Admin(serve(CONFIG))
    assert {admin.raw(STATUS).status for _ in range(25)} == {401}
    wrong = STATUS.plus({"Authorization": "Bearer QZQZ"})
    assert {admin.raw(wrong).status for _ in range(25)} == {401}
    assert [admin.send("GET", path).status for path in ("status", "/metrics")] == [200, 200]
    assert admin.raw(wrong, source="127.0.0.2").status == 401
    wait_for(lambda: "wrong token from 127.0.0.2" in admin.gateway.stderr, "the last warning")
    assert admin.gateway.stderr.count("wrong token from 127.0.0.1") == 20
    assert admin.gateway.stderr.count("no more are logged") == 1
    assert "QZQZ" not in admin.gateway.stderr


def test_wrong_tokens_wait_while_the_right_one_and_probes_do_not(serve):
    admin = Admin(serve(CONFIG))
    wrong = STATUS.plus({"Authorization": "Bearer QZQZ"})

    def seconds(source):
        started = time.monotonic()
        assert admin.raw(wrong, source).status == 401
        return time.monotonic() - started

    assert [seconds("127.0.0.1") for _ in range(21)][-1] > 0.9
    with ExitStack() as stack:
        guessers = [stack.enter_context(Connection(admin.port)) for _ in range(100)]
        started = time.monotonic()
        for guesser in guessers:
            guesser.write(wrong.head("admin"))
        for path in ("status", "/metrics", "/healthz", "/readyz"):
            assert admin.send("GET", path).status == 200
        assert guessers.pop().read().status == 401
        assert time.monotonic() - started > 0.9
    # Addresses that have made no try yet wait too, once all together have made many.
    # The 181st is the first, or the next where one shares the spent counter of 127.0.0.1.
    assert [seconds(f"127.0.1.{number}") for number in range(1, 184)][-1] > 0.9


def test_waiting_guessers_lose_their_room_to_probes(serve):
    admin = Admin(serve(CONFIG))
    with ExitStack() as stack:
        for _ in range(400):
            guesser = stack.enter_context(Connection(admin.port))
            guesser.write(STATUS.plus({"Authorization": "Bearer QZQZ"}).head("admin"))
        for path in ("/healthz", "status"):
            assert admin.send("GET", path).status == 200


def test_no_answer_is_cached_sniffed_or_shared_with_another_origin(gateway):
    admin = Admin(gateway)
    preflight = Request("OPTIONS", STATUS.target, {"Access-Control-Request-Method": "GET"})
    for request in (Request(), STATUS, preflight, admin.request("GET", "apps")):
        headers = admin.raw(request.plus({"Origin": "https://shop.example.com"})).headers
        assert headers.get("Cache-Control") == "no-store"
        assert headers.get("X-Content-Type-Options") == "nosniff"
        assert headers.get("Content-Security-Policy").startswith("default-src 'none'")
        assert not [name for name, _ in headers if name.lower().startswith("access-control")]


def test_a_body_is_bounded_and_not_read_without_the_token(gateway):
    admin = Admin(gateway)
    huge = admin.request("POST", "explain").plus({"Content-Length": 2 * 1024 * 1024 + 1})
    assert admin.raw(huge).json()["error"] == "too_large"
    assert admin.raw(huge.without("Authorization").setting("Content-Length", 9)).status == 401


def test_a_reload_changes_the_token_and_the_language(serve):
    admin = Admin(serve(CONFIG))
    config = local_config(BASICS, admin={**BLOCK, "token": TOKEN[::-1]}, language="zh")
    admin.gateway.reload(config)
    assert admin.fails("GET", "status").startswith("401")
    admin.token = TOKEN[::-1]
    assert not admin.fails("DELETE", "app", app_code="app").isascii()


def test_a_hanging_database_holds_up_nothing_else(serve, migrated, new_database):
    database = migrated(new_database("postgresql"))
    admin = Admin(serve(database_config(database.url, admin=BLOCK)))
    with Connection(admin.port) as waiting:
        database.server.freeze()
        try:
            waiting.write(admin.request("GET", "apps").head("admin"))
            for path in ("/healthz", "/readyz", "/metrics", "status", "usage", "refusals"):
                assert admin.send("GET", path).status == 200
        finally:
            database.server.thaw()
        # It had not given up, so it was waiting all along.
        assert waiting.read().json()["total"] == 2


def test_a_node_that_lost_its_database_stays_ready_and_says_so(serve, migrated, new_database):
    database = migrated(new_database("postgresql"))
    admin = Admin(serve(database_config(database.url, admin=BLOCK)))
    database.server.kill()
    wait_for(lambda: "snapshot" in admin("GET", "/readyz")["message"], "the loss to show")
    assert {"name": "database", "healthy": False} in admin("GET", "/readyz")["stores"]
    assert admin.fails("GET", "apps").startswith("503 unavailable")


def test_a_node_that_lost_its_ledger_is_not_ready(serve, redis):
    rows = [*BASICS, app("tea", daily_limit=5)]
    admin = Admin(serve(local_config(rows, admin=BLOCK, redis=redis.url())))
    assert admin("GET", "/readyz")["ready"] is True
    redis.kill()
    assert admin.gateway.send(keyed()).verdict == "unavailable"
    wait_for(lambda: admin.send("GET", "/readyz").status == 503, "the loss to show")
    assert admin("GET", "/healthz") == {"alive": True}
    assert admin.fails("GET", "usage").startswith("503 unavailable")
    redis.revive()
    wait_for(lambda: admin.send("GET", "/readyz").status == 200, "the ledger to be back")


def test_a_draining_node_is_not_ready(serve):
    admin = Admin(serve(CONFIG))
    slow = Request("POST", "/api/sign/generate", {"Content-Length": 2, "Expect": "100-continue"})
    with admin.gateway.connect() as in_flight:
        in_flight.write(slow.head("shop"))
        assert in_flight.read_head().status == 100
        admin.gateway.process.send_signal(signal.SIGTERM)
        wait_for(lambda: admin.send("GET", "/readyz").status == 503, "the drain to show")
        assert admin("GET", "/healthz") == {"alive": True}
    assert admin.gateway.process.wait(DEADLINE) == 0


def test_a_new_secret_is_handed_over_before_the_process_ends(serve, migrated, new_database):
    database = migrated(new_database("sqlite"))
    admin = Admin(serve(database_config(database.url, admin=BLOCK)))
    with Connection(admin.port) as rotation:
        rotation.write(admin.request("POST", "app/rotate", app_code="app").head("admin"))
        wait_for(lambda: database.sql("SELECT id FROM saltgate_audit_log"), "the commit")
        admin.gateway.process.send_signal(signal.SIGTERM)
        stored = database.value("SELECT secret_key FROM api_users WHERE app_code = 'app'")
        assert rotation.read().json()["secret-key"] == stored
    assert admin.gateway.process.wait(DEADLINE) == 0
