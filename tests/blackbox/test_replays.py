"""A nonce is good once: across threads, and across a crash."""

import contextlib
import threading
from collections import Counter
from urllib.parse import quote

import pytest
from support.client import Request
from support.crowd import send_together
from support.issuing import SIGN, ask, get_salt, get_signature, with_signature
from support.program import run
from support.signers import App, now_ms
from support.waiting import DEADLINE, wait_for

SECRET = "replays-secret-d2604f8b"
APP = App("app", SECRET)
CONFIG = f"""
server: {{threads: 4}}
sign:
  local-apps:
    - {{app-code: app, secret-key: {SECRET}, permit-paths: /**, front-end: true}}
    - {{app-code: other, secret-key: {SECRET}, permit-paths: /**}}
routes:
  - {{path: /header, single-use: true}}
  - {{path: /appid, scheme: appid}}
  - {{path: /strict, scheme: appid, strict: true}}
  - {{path: /accesskey, scheme: accesskey}}
  - {{path: /high/**, level: high}}
"""
SCHEMES = ["header", "appid", "accesskey"]
KEYED = Request("GET", "/accesskey")


def fresh(scheme):
    return getattr(APP, scheme)(Request("GET", f"/{scheme}"))


@pytest.mark.parametrize("scheme", SCHEMES)
def test_of_concurrent_copies_exactly_one_is_accepted(gateway, upstream, scheme):
    answers = send_together([gateway], [fresh(scheme)] * 200)
    assert Counter(answer.verdict for answer in answers) == {"ok": 1, "replayed": 199}
    assert len(upstream.requests) == 1


@pytest.mark.parametrize(("path", "verdict"), [("/appid", "ok"), ("/strict", "unsigned_content")])
def test_only_a_strict_route_refuses_a_value_that_reads_as_another_time(gateway, path, verdict):
    for shift in (-3600, 3600):
        callback = quote(f"https://shop.test/?a=1&timestamp={now_ms() // 1000 + shift}&u=1", "")
        assert (
            gateway.send(APP.appid(Request("GET", f"{path}?return={callback}"))).verdict == verdict
        )


def test_concurrent_honest_requests_are_all_accepted(gateway, upstream):
    answers = send_together([gateway], [fresh("accesskey") for _ in range(200)])
    assert Counter(answer.verdict for answer in answers) == {"ok": 200}


def test_a_nonce_belongs_to_its_app_whatever_else_is_signed(gateway, upstream):
    assert gateway.send(APP.accesskey(KEYED, nonce="mine")).verdict == "ok"
    again = APP.accesskey(KEYED.but(target="/accesskey?a=1"), nonce="mine", time=now_ms() + 5)
    assert gateway.send(again).verdict == "replayed"
    assert gateway.send(App("other", SECRET).accesskey(KEYED, nonce="mine")).verdict == "ok"


def test_a_forger_cannot_use_up_a_nonce(gateway, upstream):
    assert gateway.send(App("app", "wrong").accesskey(KEYED, nonce="n")).verdict == "bad_signature"
    assert gateway.send(APP.accesskey(KEYED, nonce="n")).verdict == "ok"


def test_a_nonce_is_at_most_128_bytes(gateway, upstream):
    assert gateway.send(APP.accesskey(KEYED, nonce="n" * 128)).verdict == "ok"
    assert gateway.send(APP.accesskey(KEYED, nonce="m" * 129)).status in (400, 401)


def test_a_signature_cannot_be_reused_by_reading_another_nonce_out_of_it(gateway, upstream):
    # Both spell "appId=app&memo=x&nonce=one&note=y&nonce=two&o=z&timestamp=...".
    seconds = now_ms() // 1000
    first = Request("GET", "/appid?memo=x&note=y%26nonce%3Dtwo&o=z")
    second = Request("GET", "/appid?memo=x%26nonce%3Done%26note%3Dy&o=z")
    calls = [
        APP.appid(first, nonce="one", time=seconds),
        APP.appid(second, nonce="two", time=seconds),
    ]
    assert calls[0].target[-32:] == calls[1].target[-32:]
    assert [gateway.send(call).verdict for call in calls] == ["ok", "replayed"]


@pytest.mark.parametrize("end", ["kill", "stop"])
def test_a_restart_forgets_nothing_and_refuses_nothing_honest(serve, end):
    gateway = serve(CONFIG)
    used = [fresh(scheme) for scheme in SCHEMES]
    unsent = [fresh("appid"), fresh("accesskey")]
    unsent.append(with_signature(Request("GET", "/high"), get_signature(gateway, "app", "/high")))
    # For one path and millisecond they would be one salt with two uses.
    spent_salt, unspent_salt = (get_salt(gateway, "app", path) for path in ("/high/a", "/high/b"))
    assert ask(gateway, SIGN, spent_salt).verdict == "ok"
    assert [gateway.send(call).verdict for call in used] == ["ok"] * 3

    getattr(gateway, end)()
    gateway.start()

    assert [gateway.send(call).verdict for call in used] == ["replayed"] * 3
    assert [gateway.send(call).verdict for call in unsent] == ["ok"] * 3
    assert ask(gateway, SIGN, spent_salt).verdict == "salt_used"
    assert ask(gateway, SIGN, unspent_salt).verdict == "ok"


def test_nothing_that_reached_the_upstream_before_a_crash_does_so_again(serve, upstream):
    gateway = serve(CONFIG)

    def keep_calling():
        with contextlib.suppress(OSError), gateway.connect() as connection:
            while True:
                connection.send(fresh("accesskey"))

    callers = [threading.Thread(target=keep_calling, daemon=True) for _ in range(8)]
    for caller in callers:
        caller.start()
    wait_for(lambda: len(upstream.requests) >= 500, "traffic")
    gateway.kill()
    for caller in callers:
        caller.join(DEADLINE)

    with gateway.start().connect() as connection:
        replays = [Request("GET", seen.target) for seen in upstream.requests]
        assert {connection.send(replay).verdict for replay in replays} == {"replayed"}


def test_a_second_process_on_the_state_folder_is_turned_away(serve):
    gateway = serve(CONFIG)
    call = fresh("accesskey")
    assert gateway.send(call).verdict == "ok"
    second = run(*gateway.command)
    assert second.returncode > 0
    assert "saltgate-state" in second.stderr
    assert "state-dir" in second.stderr
    assert gateway.send(call).verdict == "replayed"
