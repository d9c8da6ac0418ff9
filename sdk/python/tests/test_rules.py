import hashlib
import json

import pytest

from saltgate import App, MemoryNonceStore, Request, Route, SaltgateError, Signer, Verifier
from saltgate._digest import digest

NOW = 1_767_225_600_000
APP = App("app", ["old", "s3cret"])
WINDOWS = [
    ("header", 1_800_000, 60_000),
    ("appid", 300_000, 300_000),
    ("accesskey", 300_000, 300_000),
    ("rfc9421", 300_000, 300_000),
]


def signer(scheme, **options):
    return Signer("app", "s3cret", scheme=scheme, clock=lambda: NOW, nonce=lambda: "n", **options)


@pytest.mark.parametrize(("scheme", "behind", "ahead"), WINDOWS)
def test_window_edges_and_replay(scheme, behind, ahead):
    request = signer(scheme).sign(Request("GET", "/a"))
    verifier = Verifier(
        lambda _: APP, scheme=scheme, route=Route(single_use=True), clock=lambda: now
    )
    now = NOW - ahead - 1
    with pytest.raises(SaltgateError, match="not_yet_valid"):
        verifier.verify(request)
    now += 1
    assert verifier.verify(request) is APP
    now = NOW + behind
    with pytest.raises(SaltgateError, match="replayed"):
        verifier.verify(request)
    now += 1
    with pytest.raises(SaltgateError, match="expired"):
        verifier.verify(request)


def test_a_signature_that_held_is_spent_by_its_refusal():
    sent = signer("appid").sign(Request("GET", "/a?memo=x%26money%3D9"))
    cut = Request("GET", sent.url.replace("%26money%3D", "&money="))
    verifier = Verifier(lambda _: APP, scheme="appid", route=Route(strict=True), clock=lambda: NOW)
    for request, error in [
        (sent, "unsigned_content"),
        (sent, "unsigned_content"),
        (cut, "replayed"),
    ]:
        with pytest.raises(SaltgateError, match=error):
            verifier.verify(request)


def test_a_full_store_forgets_only_what_has_expired():
    now = 5
    store = MemoryNonceStore(lambda: now, capacity=1)
    assert store.claim("a", 5)
    with pytest.raises(SaltgateError, match="unavailable"):
        store.claim("b", 9)
    now = 6
    assert store.claim("b", 9)


@pytest.mark.parametrize(
    ("text", "change"),
    [
        ("code=0&nonce=other", {"nonce": "other"}),
        ("nonce=n", {"code": None}),
        ("code=0&nonce=n", {"added": [1]}),
        ("code=0&nonce=n", {"added": 0}),
    ],
)
def test_a_response_must_answer_this_request(text, change):
    def reply(text, change):
        sign = hashlib.md5(f"{text}s3cret".encode()).hexdigest()
        return json.dumps({"code": 0, "nonce": "n", "sign": sign} | change).encode()

    sent = signer("appid").sign(Request("GET", "/"))
    signer("appid").check_response(sent, 200, None, reply("code=0&nonce=n", {}))
    signer("appid", verify_response=False).check_response(sent, 200, None, reply(text, change))
    with pytest.raises(SaltgateError, match="bad_response"):
        signer("appid").check_response(sent, 200, None, reply(text, change))


@pytest.mark.parametrize(
    ("url", "kind", "body", "error"),
    [
        ("/?nonce=1", "", b"", "ambiguous"),
        ("/?a%3D=1", "", b"", "ambiguous"),
        ("/a b", "", b"", "malformed"),
        ("/", "application/json", b'{"a":NaN}', "malformed"),
        ("/", "application/json", rb'{"a":["\ud800"]}', "malformed"),
        ("/", "multipart/form-data; boundary=b", b"--b\r\n\r\nx\r\n--b--", "malformed"),
    ],
)
def test_the_signer_refuses_what_the_gateway_would(url, kind, body, error):
    with pytest.raises(SaltgateError, match=error):
        signer("appid").sign(Request("POST", url, [("Content-Type", kind)], body))


def test_secrets_stay_hidden_and_whole():
    assert "s3cret" not in repr((APP, signer("header")))
    with pytest.raises(TypeError):
        App("app", "s3cret")


def test_sm3_gives_the_value_of_its_standard():
    assert (
        digest("sm3", b"abc", b"")
        == "66c7f0f462eeedd9d1f2d46bdc10e4e24167c4875cf2f7a2297da02b8f4ba8e0"
    )


def test_decimals_may_be_spelled_as_java_does():
    body = b'{"a":100.00,"b":1e2,"c":0.0001,"d":12345678.9,"e":-0.00,"f":0.0010,"g":10}'
    pairs = b"a=100.0&b=100.0&c=1.0E-4&d=1.23456789E7&e=-0.0&f=0.001&g=10"
    sign = digest("sm3", pairs + b"apps3cret/5", b"")
    headers = [("Sign-appCode", "app"), ("Sign-time", "5"), ("Sign-sign", sign)]
    route = Route(with_params=True)
    verifier = Verifier(lambda _: APP, scheme="header", route=route, clock=lambda: 5)
    assert verifier.verify(Request("POST", "/", headers, body)) is APP
