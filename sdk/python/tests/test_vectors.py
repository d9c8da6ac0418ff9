import json
from contextlib import nullcontext
from pathlib import Path
from urllib.parse import urlencode

import pytest

from saltgate import App, Request, Route, SaltgateError, Signer, Verifier
from saltgate._digest import digest

VECTORS = Path(__file__).resolve().parents[3] / "tests/vectors"
SCHEMES = ("header", "appid", "accesskey")
GATEWAY_ALONE = ("no_route", "too_large", "app_disabled", "app_expired", "path_not_permitted")
SIGN = [
    each
    for each in json.loads((VECTORS / "sign.json").read_bytes())
    if each["scheme"] in (*SCHEMES, "appid-response")
]
SIGN_RFC9421 = [
    each
    for each in json.loads((VECTORS / "sign.json").read_bytes())
    if each["scheme"] == "rfc9421" and each["algorithm"] == "hmac-sha256"
]
VERIFY = [
    each
    for each in json.loads((VECTORS / "verify.json").read_bytes())
    if each["route"]["scheme"] in (*SCHEMES, "rfc9421")
    and "public-key" not in each["app"]
    and each["expect"] not in GATEWAY_ALONE
]


def test_enough_vectors_run():
    assert len(SIGN) >= 13
    assert len(SIGN_RFC9421) >= 6
    assert len(VERIFY) >= 144


@pytest.mark.parametrize("vector", SIGN, ids=lambda each: each["name"])
def test_sign(vector):
    scheme, secret, signature = vector["scheme"], vector["secret"], vector["signature"]
    assert (
        digest(vector["algorithm"], vector["string_to_sign"].encode(), secret.encode())
        == signature.lower()
    )
    params = [tuple(pair) for pair in vector.get("params", []) if pair[1] is not None]
    php = vector.get("family") == "php"
    if scheme == "appid-response":
        signer = Signer("app", secret, scheme="appid", algorithm=vector["algorithm"])
        body = json.dumps(dict(params, sign=signature)).encode()
        sent = Request("GET", "/?nonce=" + dict(params)["nonce"])
        # The signer asks in the Node family, so no other answer will do.
        with pytest.raises(SaltgateError, match="bad_response") if php else nullcontext():
            signer.check_response(sent, 200, None, body)
        return
    now = vector["time"] * (1000 if scheme == "appid" else 1)
    signer = Signer(
        vector["app"],
        secret,
        scheme=scheme,
        channel=vector.get("channel", ""),
        algorithm=vector["algorithm"],
        with_params="params" in vector,
        clock=lambda: now,
        nonce=lambda: vector.get("nonce", ""),
    )
    signed = signer.sign(Request("GET", f"{vector.get('path', '/')}?{urlencode(params)}"))
    unsigned, _, in_query = signed.url.rpartition("=")
    if php:
        app = App(vector["app"], [secret], vector["algorithm"])
        verifier = Verifier(lambda _: app, scheme=scheme, clock=lambda: now)
        assert verifier.verify(Request("GET", f"{unsigned}={signature}")) is app
    else:
        assert (signed.header("Sign-sign") or in_query) == signature


@pytest.mark.parametrize("vector", SIGN_RFC9421, ids=lambda each: each["name"])
def test_sign_rfc9421(vector):
    signer = Signer(
        vector["app"],
        vector["secret"],
        scheme="rfc9421",
        clock=lambda: vector["time"] * 1000,
        nonce=lambda: vector["nonce"],
    )
    method, target, headers, body = map(
        vector["request"].get, ("method", "target", "headers", "body")
    )
    signed = signer.sign(Request(method, target, headers, body.encode()))
    assert list(map(list, signed.headers)) == headers + vector["added_headers"]


@pytest.mark.parametrize("vector", VERIFY, ids=lambda each: each["name"])
def test_verify(vector):
    known, route, sent = vector["app"], vector["route"], vector["request"]
    app = App(
        known["app-code"], [known["secret-key"]], known.get("algorithm", "md5"), known["channel-id"]
    )
    verifier = Verifier(
        {app.code: app}.get,
        scheme=route["scheme"],
        route=Route(
            path_template=route["path"],
            with_params=route.get("with-params", False),
            strict=route.get("strict", False),
            single_use=route.get("single-use"),
        ),
        clock=lambda: vector["now"],
    )
    request = Request(sent["method"], sent["target"], sent["headers"], sent["body"].encode())
    try:
        assert verifier.verify(request) is app
        verdict = "ok"
    except SaltgateError as error:
        verdict = error.error
    assert verdict == vector["expect"]
