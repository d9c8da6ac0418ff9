"""The real program among failing peers, and on a machine that runs out of things."""

import json
import os
import socket
import struct
import subprocess
from contextlib import ExitStack
from resource import RLIMIT_FSIZE, RLIMIT_NOFILE

import pytest
from support.client import Request, form_request
from support.crowd import verdicts
from support.program import run
from support.signers import App
from support.waiting import wait_for

APP = App("app", "faults-secret-0c6e41b7")
OTHERS = [App(f"other-{n}", APP.secret) for n in range(2)]
CALL = Request("GET", "/accesskey")


def config(**server):
    apps = [
        {"app-code": app.code, "secret-key": app.secret, "permit-paths": "/**"}
        for app in (APP, *OTHERS)
    ]
    routes = [{"path": f"/{scheme}", "scheme": scheme} for scheme in ("accesskey", "appid")]
    return json.dumps(
        {"server": {"threads": 1, **server}, "sign": {"local-apps": apps}, "routes": routes}
    )


def serves(gateway):
    return gateway.send(APP.accesskey(CALL)).verdict == "ok"


def stalled_requests():
    form = APP.accesskey(form_request("POST", "/accesskey", "a=1&b=2"))
    return [form.head("shop.example")[:-2], form.head("shop.example") + form.body[:-1]]


def test_stalled_clients_hold_up_nobody(serve, upstream):
    gateway = serve(config(timeouts={"header": "1h", "client": "1h"}))
    with ExitStack() as stack:
        for beginning in [b"", *stalled_requests()] * 100:
            stack.enter_context(gateway.connect()).write(beginning)
        assert serves(gateway)
    assert len(upstream.requests) == 1


def test_stalled_clients_are_told_and_dropped(serve, upstream):
    gateway = serve(config(timeouts={"header": 200, "client": 200}))
    for beginning in stalled_requests():
        with gateway.connect() as connection:
            assert connection.send(beginning).status == 408
            assert connection.stream.read() == b""
    assert not upstream.requests


@pytest.mark.parametrize(
    "reply",
    [
        b"",
        b"HTTP/1.1 200 OK\r\nContent-Le",
        b"\x00\xff not HTTP\r\n\r\n",
        b"HTTP/1.1 200 OK\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\nab",
    ],
    ids=["nothing", "half a head", "noise", "two lengths"],
)
def test_an_upstream_that_resets_or_talks_nonsense_costs_one_request(serve, upstream, reply):
    def script(call):
        call.read_body()
        call.write(reply)
        call.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        call.hang_up()

    gateway = serve(config())
    upstream.script = script
    order = APP.accesskey(form_request("POST", "/accesskey", "a=1"))
    failed = gateway.send(order)
    assert (failed.status, failed.verdict) == (502, "upstream_failed")
    assert gateway.send(order).verdict == "replayed"
    assert len(upstream.requests) == 1
    upstream.reset()
    assert serves(gateway)


def test_without_descriptors_callers_are_refused_or_wait(serve):
    gateway = serve(config())
    with gateway.connect() as early, ExitStack() as stack:
        assert early.send(CALL).verdict == "missing_field"
        with gateway.limited(RLIMIT_NOFILE, 3):
            late = stack.enter_context(gateway.connect())
            late.write(APP.accesskey(CALL))
            assert early.send(APP.accesskey(CALL)).verdict == "upstream_failed"
            assert early.send(CALL).verdict == "missing_field"
            assert "nothing has changed" in gateway.reload()
        assert late.read().verdict == "ok"
    assert gateway.reload().startswith("reloaded")


def test_a_full_disk_under_the_state_folder_lets_nothing_through_unrecorded(serve, upstream):
    gateway = serve(config(), stdout=subprocess.DEVNULL)
    upstream.answer(status=204)
    passed, refused = [], None
    with gateway.limited(RLIMIT_FSIZE, 4096), gateway.connect() as connection:
        while refused is None:
            assert len(passed) < 20_000
            call = APP.appid(Request("GET", "/appid"))
            answer = connection.send(call)
            if answer.verdict == "ok":
                passed.append(call)
            else:
                refused = call
        assert (answer.status, answer.verdict) == (503, "unavailable")
        assert len(upstream.requests) == len(passed)
    wait_for(lambda: gateway.send(refused).verdict == "ok", "the ledger to grow")
    gateway.kill()
    assert verdicts(gateway.start(), passed) == {"replayed": len(passed)}


def test_a_log_on_a_full_device_stops_no_request(serve):
    with open("/dev/full", "wb") as full:
        gateway = serve(config(), stdout=full)
    assert serves(gateway)
    wait_for(lambda: "1 access log lines were dropped" in gateway.stderr, "the warning")
    assert serves(gateway)


def test_a_log_that_was_cut_short_goes_on_with_whole_lines(serve):
    gateway = serve(config())
    assert verdicts(gateway, [CALL] * 20) == {"missing_field": 20}
    wait_for(lambda: len(gateway.access_log()) == 20, "the log")
    with gateway.limited(RLIMIT_FSIZE, len(gateway.stdout) + 10):
        assert serves(gateway)
        wait_for(lambda: "1 access log lines were dropped" in gateway.stderr, "the warning")
    assert serves(gateway)
    assert gateway.stop() == 0
    torn, whole = gateway.stdout.splitlines()[20:]
    assert (len(torn), json.loads(whole)["status"]) == (10, 200)


def flip_last_bit(file):
    content = file.read_bytes()
    file.write_bytes(content[:-1] + bytes([content[-1] ^ 1]))


@pytest.mark.parametrize(
    "damage",
    [flip_last_bit, lambda file: os.truncate(file, 100), os.remove],
    ids=["changed", "cut", "missing"],
)
def test_a_damaged_state_file_stops_the_start_and_is_named(serve, damage):
    gateway = serve(config())
    assert serves(gateway)
    assert gateway.stop() == 0
    ledger = gateway.folder / "saltgate-state" / "ledger"
    damage(ledger / "shard-07")
    failed = run(*gateway.command)
    assert failed.returncode == 1
    assert "shard-07" in failed.stderr
    ledger.rename(gateway.folder / "damaged")
    assert serves(gateway.start())


def test_an_app_that_fills_the_ledger_locks_out_no_other(serve):
    gateway = serve(config(limits={"nonces": 100}))
    flood = verdicts(gateway, [APP.accesskey(CALL) for _ in range(200)])
    assert flood == {"ok": 100, "unavailable": 100}
    # Two apps share a tally once in 65,536 ledgers, so one of these may be unlucky.
    assert verdicts(gateway, [app.accesskey(CALL) for app in OTHERS * 5])["ok"] >= 5
