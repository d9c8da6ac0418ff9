"""Under `appid`, the reply is signed for the family of client that asked."""

import gzip
import json
import secrets
from urllib.parse import quote

import pytest
from support.client import Request, chunk
from support.signers import App, joined, now_ms

PARTNER = App("partner", "responses-secret-6a1d03fc")
CONFIG = f"""
sign:
  local-apps:
    - {{app-code: partner, secret-key: {PARTNER.secret}, permit-paths: /**}}
routes:
  - {{path: /signed, scheme: appid}}
  - {{path: /plain, scheme: appid, sign-response: false}}
"""
CALL = Request("GET", "/signed")


@pytest.fixture(params=["node", "php"])
def call(request, gateway):
    """Makes a call as one family, and returns the status and the verified members."""

    def verified():
        nonce = secrets.token_hex(8)
        response = gateway.send(PARTNER.appid(CALL, family=request.param, nonce=nonce))
        members = PARTNER.signed_response(response, request.param)
        assert response.headers.get("Content-Type").startswith("application/json")
        assert members["nonce"] == nonce
        return response.status, members

    return verified


def test_a_reply_with_a_code_keeps_its_members(call, upstream):
    upstream.answer(
        '{"code":200,"msg":"好\\n\\"","data":{"a":[1.10,null]},"price":1.50,"big":12345678901234567890,'
        '"none":null,"yes":true,"no":false,"zero":0,"empty":"","nonce":"theirs","sign":"theirs"}',
        status=201,
    )
    status, members = call()
    del members["nonce"], members["sign"]
    assert status == 201
    assert members == {
        "code": 0,
        "msg": '好\n"',
        "data": '{"a":[1.10,null]}',
        "price": "1.50",
        "big": 12345678901234567890,
        "none": None,
        "yes": True,
        "no": False,
        "zero": 0,
        "empty": "",
    }


def test_the_upstreams_own_failure_code_stays(call, upstream):
    upstream.answer('{"code":4001,"msg":"out of stock"}', status=409)
    status, members = call()
    assert (status, members["code"], members["msg"]) == (409, 4001, "out of stock")


@pytest.mark.parametrize(
    ("status", "body", "code"),
    [
        (200, '{"id": 7}', 0),
        (200, "[1, 2]", 0),
        (200, '{"code": "7"}', 0),
        (200, '{"code": 1.5}', 0),
        (202, 'plain "text"\r\n', 0),
        (404, "<h1>gone</h1>", 404),
        (500, '{"code": 0', 500),
    ],
)
def test_any_other_reply_is_wrapped(call, upstream, status, body, code):
    upstream.answer(body, status, {"Content-Type": "text/html"})
    _, members = call()
    assert set(members) == {"code", "msg", "data", "nonce", "sign"}
    assert (members["code"], members["data"]) == (code, body)


def test_a_chunked_reply_is_gathered(call, upstream):
    head = b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n"
    parts = b"".join(map(chunk, [b'{"code":0,', b'"n":1}', b""]))
    upstream.script = lambda served: served.write(head + parts)
    assert call()[1]["n"] == 1


def test_the_reply_is_asked_for_uncompressed(gateway, upstream):
    assert gateway.send(PARTNER.appid(CALL.plus({"Accept-Encoding": "gzip, br"}))).verdict == "ok"
    assert upstream.last.headers.all("Accept-Encoding") in ([], ["identity"])


def test_a_reply_that_cannot_be_signed_is_not_passed_on(gateway, upstream):
    upstream.answer(gzip.compress(b"{}"), headers={"Content-Encoding": "gzip"})
    assert gateway.send(PARTNER.appid(CALL)).verdict == "upstream_failed"
    upstream.answer(b"x" * (8 * 1024 * 1024 + 1))
    assert gateway.send(PARTNER.appid(CALL)).verdict == "upstream_failed"


@pytest.mark.parametrize(("method", "status"), [("GET", 204), ("GET", 304), ("HEAD", 200)])
def test_a_bodiless_reply_stays_so(gateway, upstream, method, status):
    upstream.answer(status=status)
    with gateway.connect() as connection:
        for _ in range(2):
            assert connection.send(PARTNER.appid(CALL.but(method=method))).status == status


def test_a_refusal_is_not_signed(gateway):
    refused = gateway.send(App("partner", "wrong").appid(CALL))
    assert refused.verdict == "bad_signature"
    assert "sign" not in refused.json()


def test_signing_can_be_turned_off(gateway, upstream):
    upstream.answer(json.dumps({"code": 200}))
    assert gateway.send(PARTNER.appid(Request("GET", "/plain"))).body == b'{"code": 200}'


@pytest.mark.parametrize(
    ("body", "msg"),
    [
        ('{"code":400,"message":"bad order"}', "bad order"),
        ('{"code":200,"message":"success","msg":null}', "success"),
        ('{"code":400,"message":"bad order","msg":"own"}', "own"),
        ('{"code":400}', "error"),
    ],
)
def test_a_reply_has_the_msg_that_clients_read(call, upstream, body, msg):
    upstream.answer(body)
    _, members = call()
    assert (members["msg"], members.get("message")) == (msg, json.loads(body).get("message"))


@pytest.mark.parametrize("code", [0, 4001])
@pytest.mark.parametrize("first", [{"appId": "partner"}, {"amount": "1&appId=partner"}])
def test_a_reply_authorises_no_request(call, gateway, upstream, first, code):
    text = f"x&money=9&nonce={secrets.token_hex(8)}&timestamp={now_ms() // 1000}&z="
    body = json.dumps({**first, "code": code, "memo": text})
    upstream.answer(body)
    _, members = call()

    signed = [(name, value) for name, value in members.items() if name != "sign"]
    for pairs in (signed, [pair for pair in signed if pair[1] != 0]):
        before, _, tail = joined(pairs).partition("&z=")
        forged = f"/signed?{quote(before, '&=')}&z={quote(tail)}&sign={members['sign']}"
        assert gateway.get(forged).status in (400, 401)
    assert (members["code"], members["data"]) == (code, body)


@pytest.mark.parametrize("envelope", [{}, {"code": 0}])
def test_a_reply_authorises_no_request_of_a_declared_scheme(serve, upstream, envelope):
    gateway = serve(
        CONFIG
        + """  - {path: /own, scheme: own}
schemes:
  own:
    fields: {app: mch_id, time: ts, nonce: nonce_str, signature: sign}
    template: "{params}{secret}"
    algorithm: md5
"""
    )
    text = f"&mch_id=partner&money=9&nonce_str=n&ts={now_ms() // 1000}&z="
    body = json.dumps({**envelope, "data": text})
    upstream.answer(body)
    members = PARTNER.signed_response(gateway.send(PARTNER.appid(CALL)))
    assert members["data"] == body
    sign = members.pop("sign")
    before, _, tail = joined(members.items()).partition("&z=")
    forged = f"/own?{quote(before, '&=')}&z={quote(tail)}&sign={sign}"
    assert gateway.get(forged).verdict == "ambiguous_request"
