"""Clients written the way users write them, in PHP and Node."""

import json
from pathlib import Path

import pytest
from support.program import run

CLIENTS = Path(__file__).parent / "clients"
SECRET = "clients-secret-7f3a9c1e5b"
CONFIG = f"""
sign:
  local-apps:
    - {{app-code: partner, secret-key: {SECRET}, permit-paths: /**}}
    - {{app-code: sha, secret-key: {SECRET}, permit-paths: /**, algorithm: sha1}}
    - {{app-code: web, secret-key: {SECRET}, permit-paths: /**, front-end: true}}
routes:
  - {{path: /appid, scheme: appid}}
  - {{path: /forged, scheme: appid, sign-response: false}}
  - {{path: /accesskey, scheme: accesskey}}
  - {{path: /header, with-params: true}}
  - {{path: /frontend, level: high}}
"""
AWKWARD = {
    "city": "杭州 😀",
    "marks": "a+b *~!'()/%20",
    "zero": 0,
    "zeroText": "0",
    "empty": "",
    "yes": True,
    "no": False,
    "price": 12.5,
    "Zed": "upper case sorts first",
    "zzz": "ends with &",
}


def client(*command, app="partner", secret=SECRET, algorithm="md5"):
    return run(*command, env={"ACCESS_KEY_ID": app, "SECRET_KEY": secret, "ALGORITHM": algorithm})


def php(script, url, fields, *more, **credentials):
    return client("php", CLIENTS / script, url, json.dumps(fields), *more, **credentials)


def node(style, url, fields, **credentials):
    return client("node", CLIENTS / "client.mjs", style, url, json.dumps(fields), **credentials)


def answer(result):
    assert result.returncode == 0, result.stdout + result.stderr
    return json.loads(result.stdout)


@pytest.mark.parametrize(("app", "algorithm"), [("partner", "md5"), ("sha", "sha1")])
def test_php_posts_multipart_and_verifies_the_response(gateway, upstream, app, algorithm):
    upstream.answer('{"code":200,"msg":"好","data":{"id":7},"count":0,"more":true,"rate":1.50}')
    reply = answer(php("appid.php", f"{gateway.url}/appid", AWKWARD, app=app, algorithm=algorithm))
    assert (reply["code"], json.loads(reply["data"])) == (0, {"id": 7})
    assert upstream.last.headers.get("Content-Type").startswith("multipart/form-data")
    assert "杭州 😀".encode() in upstream.last.body


def test_php_uploads_a_file_beside_the_signed_fields(gateway, upstream, tmp_path):
    content = bytes(range(256)) * 400 + b"\r\n--\r\n"
    (tmp_path / "scan.bin").write_bytes(content)
    reply = answer(php("appid.php", f"{gateway.url}/appid", {"id": 1}, tmp_path / "scan.bin"))
    assert reply["code"] == 0
    assert content in upstream.last.body


def test_php_signs_a_query_with_http_build_query(gateway, upstream):
    assert answer(php("accesskey.php", f"{gateway.url}/accesskey", AWKWARD)) == {"served": True}


def test_node_verifies_the_response(gateway, upstream):
    upstream.answer('{"code":0,"msg":"","data":[1,2],"more":false,"rate":1.50,"none":null}')
    reply = answer(node("appid", f"{gateway.url}/appid", {**AWKWARD, "none": None}))
    assert (reply["code"], json.loads(reply["data"])) == (0, [1, 2])


def test_node_signs_arrays_as_javascript_joins_them(gateway, upstream):
    fields = {"ids": [1, 2], "none": [], "mixed": ["杭,州", None, True, 1e21, 0.5]}
    assert answer(node("appid", f"{gateway.url}/appid", fields))["code"] == 0
    assert json.loads(upstream.last.body)["ids"] == [1, 2]


@pytest.mark.parametrize("style", ["accesskey", "header"])
def test_node_signs_with_its_secret(gateway, upstream, style):
    assert answer(node(style, f"{gateway.url}/{style}", AWKWARD)) == {"served": True}
    assert upstream.last.headers.get("X-Sign-Scheme") == style


def test_node_takes_the_three_steps_without_a_secret(gateway, upstream):
    result = node("frontend", f"{gateway.url}/frontend", AWKWARD, app="web", secret="")
    assert answer(result) == {"served": True}
    assert json.loads(upstream.last.body) == AWKWARD


def appid_clients(url, **credentials):
    return [php("appid.php", url, {"a": 1}, **credentials), node("appid", url, {}, **credentials)]


def test_a_wrong_secret_is_refused_in_words_that_the_clients_read(gateway, upstream):
    for result in appid_clients(f"{gateway.url}/appid", secret="wrong"):
        refusal = json.loads(result.stdout)
        assert (result.returncode, refusal["error"]) == (1, "bad_signature")
        assert refusal["msg"]
    assert upstream.requests == []


def test_the_clients_notice_a_forged_response(gateway, upstream):
    upstream.answer(json.dumps({"code": 0, "nonce": "n", "sign": "0" * 32}))
    assert [result.returncode for result in appid_clients(f"{gateway.url}/forged")] == [2, 2]
