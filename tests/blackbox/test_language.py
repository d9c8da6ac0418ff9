"""Under `language: zh` every refusal keeps its name, and says the rest in Chinese."""

import json
import re
from urllib.parse import quote

import pytest
from support.client import Request, form_request, json_request
from support.issuing import SALT, SIGN, ask, data, get_salt, get_signature, with_signature
from support.program import ROOT, free_port
from support.signers import App, now_ms
from support.site import within_one_minute
from test_refusals import APP, CASES, IMPOSTOR, SECRET
from test_refusals import CONFIG as ENGLISH

CONFIG = (
    ENGLISH.replace(
        "routes:\n",
        f"""\
    - {{app-code: web, secret-key: {SECRET}, permit-paths: /**, front-end: true}}
    - {{app-code: thrifty, secret-key: {SECRET}, permit-paths: /**, daily-limit: 1}}
routes:
  - {{path: /basic}}
  - {{path: /high, level: high, fixed-salt: pepper}}
  - {{path: /limited, rate-limit: 1}}
""",
    )
    + "language: zh\n"
)
BASIC = Request("GET", "/basic")
HIGH = {"appCode": "web", "path": "/high"}


def assert_chinese(text):
    own_words = re.sub(r"'.*?'|`.*?`", "", text)
    assert re.search(r"[\u4e00-\u9fff]{2}", own_words), text
    assert not re.search(r"[A-Za-z]+,? [a-z]{2,}\b", own_words), text


def assert_refused(response, error):
    body = response.json()
    assert (response.verdict, body["error"]) == (error, error)
    assert_chinese(body["message"])
    assert body.get("msg", body["message"]) == body["message"]


def last_of(count, gateway, request):
    return [gateway.send(request) for _ in range(count)][-1]


def old_salt():
    time = now_ms() - 25 * 3_600_000
    salt = App("web", SECRET).dynamic_salt("/high", "pepper", time)
    return HIGH | {"dynamicSalt": salt, "dynamicSaltTime": time}


def other_content(gateway):
    call = json_request("POST", "/high", {"a": 1, "lines": [1]})
    return gateway.send(with_signature(call, get_signature(gateway, "web", "/high", {"a": 1})))


PROVOKERS = {
    "unsigned_content": other_content,
    "issuing_not_allowed": lambda g: ask(g, SALT, HIGH | {"appCode": "app"}),
    "salt_required": lambda g: ask(g, SIGN, HIGH),
    "bad_salt": lambda g: ask(g, SIGN, get_salt(g, "web", "/high") | {"dynamicSalt": "00"}),
    "salt_expired": lambda g: ask(g, SIGN, old_salt()),
    "salt_used": lambda g: last_of(2, g, json_request("POST", SIGN, get_salt(g, "web", "/high"))),
    "replayed": lambda g: last_of(2, g, APP.accesskey(Request("GET", "/accesskey"))),
    "rate_limited": lambda g: last_of(2, g, APP.header(Request("GET", "/limited"))),
    "quota_exceeded": lambda g: last_of(2, g, App("thrifty", SECRET).header(BASIC)),
}


def test_every_name_is_provoked_here():
    names = re.findall(r'"(\w+)", \d+\}', (ROOT / "src/core/refusal.cpp").read_text())
    provoked = {error for _, error, _ in CASES.values()} | set(PROVOKERS)
    assert set(names) == provoked | {"upstream_failed", "unavailable"}


@pytest.mark.parametrize("case", CASES)
def test_a_refusal_of_one_request(gateway, case):
    _, error, make_request = CASES[case]
    assert_refused(gateway.send(make_request()), error)


@pytest.mark.parametrize("error", PROVOKERS)
def test_a_refusal_of_the_issuer_or_the_ledger(gateway, error):
    within_one_minute(lambda: assert_refused(PROVOKERS[error](gateway), error))


def test_a_service_that_is_down(serve, upstream):
    check = f"front-end: true, login-check: '{upstream.url}/me'"
    gateway = serve(CONFIG.replace("front-end: true", check))
    upstream.answer("", 500)
    assert_refused(ask(gateway, SALT, HIGH), "unavailable")
    gateway = serve(f"{CONFIG}upstream: http://127.0.0.1:{free_port()}\n", upstream=None)
    assert_refused(gateway.send(APP.header(BASIC)), "upstream_failed")


def test_broken_http(gateway):
    assert_refused(gateway.send(b"GET /a b HTTP/1.1\r\nHost: a\r\n\r\n"), "malformed_request")


def test_the_issuer_succeeds_in_chinese(gateway):
    answer = ask(gateway, SALT, HIGH)
    assert data(answer)["path"] == "/high"
    assert answer.json()["message"] == "成功"


@pytest.mark.parametrize("name", ["success", "{1}", "订单", "a' is given twice; send it once."])
def test_a_callers_text_stays_as_sent(gateway, name):
    call = form_request("POST", f"/header?{quote(name)}=1", f"{quote(name)}=2")
    message = gateway.send(APP.header(call, with_params=True)).json()["message"]
    assert message == f"参数 '{name}' 在查询串和请求体中的值不同；请只在一处发送。"


def test_the_log_stays_english(gateway):
    gateway.get("/unlisted")
    assert gateway.logged(path="/unlisted")["cause"].startswith("No route serves")


def test_the_diagnosis(serve):
    gateway = serve(CONFIG, "--dev")
    for request in (
        App("app", SECRET + "\n").header(BASIC),
        App("nobody", IMPOSTOR.secret).header(BASIC),
        APP.header(BASIC, time=now_ms() - 8 * 3_600_000),
    ):
        diagnosis = gateway.send(request).json()["diagnosis"]
        assert diagnosis["mistakes"], json.dumps(diagnosis)
        for mistake in diagnosis["mistakes"]:
            for text in (mistake["cause"], mistake["cure"], diagnosis["message"]):
                assert_chinese(text)


def test_the_verify_vectors(serve):
    """Most have expired by this clock; the unit tests judge each at its own time."""
    gateways = {}
    vectors = json.loads((ROOT / "tests/vectors/verify.json").read_text("utf-8"))
    for vector in vectors:
        site = {"sign": {"local-apps": [vector["app"]]}, "routes": [vector["route"]]}
        config = json.dumps({**site, "language": "zh", "server": {"threads": 1}})
        if config not in gateways:
            gateways[config] = serve(config)
        answer = gateways[config].send(Request(**vector["request"]))
        assert_refused(answer, answer.verdict)
    assert len(vectors) >= 102
