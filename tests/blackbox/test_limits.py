"""What one address may ask of the public endpoints, and what happens when something runs out."""

import threading
from collections import Counter

from support.client import Request, json_request
from support.crowd import send_together, verdicts
from support.issuing import CHECK_SALT, CHECK_SIGN, SALT, SIGN
from support.signers import App, now_ms
from support.waiting import DEADLINE

APP = App("app", "limits-secret-74ac19e0")
APPS_AND_ROUTES = f"""
sign:
  local-apps:
    - app-code: app
      secret-key: {APP.secret}
      permit-paths: /**
      front-end: true
      origins: [https://shop.example.com]
routes:
  - {{path: /basic}}
  - {{path: /high/*, level: high}}
  - {{path: /accesskey, scheme: accesskey}}
"""
KEYED = Request("GET", "/accesskey")


def asking(endpoint, path="/basic"):
    return json_request("POST", endpoint, {"appCode": "app", "path": path})


def within_one_minute(attempt):
    """The result of `attempt`, tried anew if the clock's minute turned, as a count may then."""
    while True:
        minute = now_ms() // 60_000
        result = attempt()
        if now_ms() // 60_000 == minute:
            return result


def test_an_address_has_one_allowance_over_all_threads_and_endpoints(serve):
    def attempt():
        gateway = serve("server: {threads: 4, limits: {issuing-rate: 3}}" + APPS_AND_ROUTES)
        burst = send_together([gateway], [asking(SALT), asking(SIGN)] * 20)
        posing = {"X-Forwarded-For": "192.0.2.1", "Origin": "https://shop.example.com"}
        later = [gateway.send(asking(each).plus(posing)) for each in (SIGN, CHECK_SALT, CHECK_SIGN)]
        return gateway, burst, later

    gateway, burst, later = within_one_minute(attempt)
    assert Counter(answer.verdict for answer in burst) == {"ok": 3, "rate_limited": 37}
    for refused in later:
        assert (refused.status, refused.verdict) == (429, "rate_limited")
        assert 1 <= int(refused.headers.get("Retry-After")) <= 60
        assert "retry-after" in refused.headers.tokens("Access-Control-Expose-Headers")
    assert gateway.send(asking(SIGN), source="127.0.0.2").verdict == "ok"
    assert gateway.send(APP.header(Request("GET", "/basic"))).verdict == "ok"


def test_by_default_an_address_may_ask_6000_times_a_minute(serve):
    def attempt():
        gateway = serve(APPS_AND_ROUTES)
        return [verdicts(gateway, [asking(SALT)] * 6000) for _ in range(2)]

    first, second = within_one_minute(attempt)
    assert first == {"ok": 6000}
    assert second["rate_limited"] > second["ok"]


def test_strangers_cannot_crowd_out_nonces(serve):
    gateway = serve("server: {limits: {nonces: 1000, issued-entries: 1000}}" + APPS_AND_ROUTES)
    salts = [asking(SALT, f"/high/{n}") for n in range(3000)]
    assert set(verdicts(gateway, salts)) == {"ok", "unavailable"}
    assert verdicts(gateway, [APP.accesskey(KEYED) for _ in range(500)]) == {"ok": 500}


def test_a_full_ledger_refuses_and_evicts_nothing(serve):
    gateway = serve("server: {limits: {nonces: 1000}}" + APPS_AND_ROUTES)
    calls = [APP.accesskey(KEYED) for _ in range(3000)]
    first = verdicts(gateway, calls)
    assert set(first) == {"ok", "unavailable"}
    assert first["ok"] >= 1000
    assert verdicts(gateway, calls) == {
        "replayed": first["ok"],
        "unavailable": first["unavailable"],
    }


def test_a_silent_upstream_is_given_up_on(serve, upstream):
    given_up = threading.Event()
    upstream.script = lambda call: given_up.wait(2 * DEADLINE)
    gateway = serve("server: {timeouts: {upstream: 100}}" + APPS_AND_ROUTES)
    failed = gateway.send(APP.accesskey(KEYED))
    given_up.set()
    assert (failed.status, failed.verdict) == (504, "upstream_failed")
