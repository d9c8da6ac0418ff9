"""One JSON line for each request, true and safe, and never in the request's way."""

import os

import pytest
from support.client import Request, form_request
from support.issuing import get_signature
from support.signers import App, now_ms

APP = App("app", "log-secret-86b3e1f75c")
CONFIG = f"""
sign:
  local-apps:
    - {{app-code: app, secret-key: {APP.secret}, permit-paths: /**, front-end: true}}
routes:
  - {{path: "/orders/{{id}}", fixed-salt: log-pepper-29c4}}
  - {{path: /accesskey, scheme: accesskey}}
  - {{path: /open, scheme: none}}
"""
ORDER = Request("GET", "/orders/7")


@pytest.fixture
def gateway(serve):
    """Each test reads a log of its own."""
    return serve(CONFIG)


def whole_log(gateway):
    assert gateway.stop() == 0
    return gateway.access_log()


def test_a_line_says_who_called_what_and_how_it_ended(gateway, upstream):
    upstream.answer(status=201)
    gateway.send(APP.header(ORDER.but(method="PUT")), source="127.0.0.5")
    line = gateway.logged(app="app")
    assert line.pop("time")
    assert line.pop("ms") >= 0
    assert line == {
        "app": "app",
        "method": "PUT",
        "path": "/orders/7",
        "route": "/orders/{id}",
        "verdict": "ok",
        "status": 201,
        "address": "127.0.0.5",
    }


def test_each_request_has_one_line_by_the_time_the_program_ends(gateway):
    for _ in range(50):
        gateway.get("/open")
        gateway.get("/nowhere")
        gateway.send(b"not HTTP\r\n\r\n")
    statuses = sorted(line["status"] for line in whole_log(gateway))
    assert statuses == [200] * 50 + [400] * 50 + [404] * 50


def test_only_the_log_tells_an_unknown_app_from_a_wrong_secret(gateway):
    gateway.send(App("app", "wrong").header(ORDER))
    gateway.send(App("nobody", "wrong").header(ORDER.but(method="PUT")))
    wrong, unknown = (gateway.logged(verdict="bad_signature", method=m) for m in ("GET", "PUT"))
    assert "unknown" in unknown["cause"].lower()
    assert "unknown" not in wrong["cause"].lower()


def test_no_secret_and_no_usable_signature_is_written_or_answered(gateway):
    time = now_ms()
    right = APP.header_signature("/orders/7", time)
    refused = gateway.send(App("app", "wrong").header(ORDER, time=time))
    keyed = APP.accesskey(Request("GET", "/accesskey"))
    assert [gateway.send(keyed).verdict for _ in range(2)] == ["ok", "replayed"]
    issued = get_signature(gateway, "app", "/orders/8")
    assert len(whole_log(gateway)) == 5

    written = (gateway.stdout + gateway.stderr + refused.body.decode()).lower()
    for secret in (APP.secret, "log-pepper-29c4", right, keyed.target[-32:], issued["sign"]):
        assert secret not in written


def test_hostile_text_stays_inside_its_line(gateway):
    texts = [b'"}\n{"verdict":"ok', b"\x1b[2J\r\x7f", b"\xff\xc0\xaf", b"\\", "杭".encode() * 3000]
    for text in texts:
        name = "".join(f"%{byte:02X}" for byte in text[:3000])
        gateway.send(App(text.decode("latin-1")[:999], "x").accesskey(Request("GET", "/accesskey")))
        gateway.get(f"/accesskey?AccessKeyId={name}&channelId=c&nonce=n&timestamp=1&signature=0")
        gateway.send(form_request("POST", f"/accesskey?{name}=1", f"{name}=2"))
        gateway.get(f"/{name}")
    lines = whole_log(gateway)
    assert len(lines) == 4 * len(texts)
    assert all(line["status"] >= 400 and line["cause"] for line in lines)
    assert "\x1b" not in gateway.stdout + gateway.stderr


def test_with_the_log_off_refusals_are_still_written(serve):
    gateway = serve("server: {access-log: false}" + CONFIG)
    gateway.get("/open")
    gateway.send(ORDER)
    assert [line["verdict"] for line in whole_log(gateway)] == ["missing_field"]


@pytest.mark.parametrize("reader", ["stalled", "gone"])
def test_a_log_that_nobody_reads_stalls_neither_requests_nor_the_exit(serve, reader):
    read_end, write_end = os.pipe()
    with open(read_end, "rb") as unread, open(write_end, "wb") as log:
        gateway = serve(CONFIG, stdout=log)
        if reader == "gone":
            unread.close()
        with gateway.connect() as connection:
            for _ in range(300):
                connection.write(ORDER.head(connection.host) * 100)
                assert {connection.read().status for _ in range(100)} == {401}
        assert gateway.send(APP.header(ORDER)).verdict == "ok"
        assert gateway.stop() == 0
