"""Scheme rfc9421 through the gateway, signed by `saltgate sign` and `call`."""

import json

import pytest
from support.client import Request
from support.program import BINARY, ROOT, run
from support.signers import App
from support.site import BASICS, app, config_file, database_config, grant, manage

SECRET = "5f1c0e7a9b3d48e2a6c4f80d17b95e3a"
# The Ed25519 key of RFC 9421, appendix B.
PUBLIC = "MCowBQYDK2VwAyEAJrQLj5P/89iXES9+vFgrIy29clF9CC/oPPsw3c5D0bs="
PRIVATE = "MC4CAQAwBQYDK2VwBCIEIJ+DYvh6SEqVTm50DFtMDoQikTmiCqirVv9mWG9qfSnF"
ORDER = ("-H", "Content-Type: application/json", "-d", '{"items":[{"id":1}]}')
CONFIG = f"""
sign:
  local-apps:
    - app-code: partner
      secret-key: {SECRET}
      permit-paths: /**
      origins: https://shop.example
    - app-code: keyed
      permit-paths: /**
      public-key: |
        -----BEGIN PUBLIC KEY-----
        {PUBLIC}
        -----END PUBLIC KEY-----
routes:
  - {{path: /orders, scheme: rfc9421, strict: true}}
  - {{path: /hidden, scheme: rfc9421, hide-credentials: true}}
  - {{path: /reused, scheme: rfc9421, single-use: false}}
  - {{path: /new-first, scheme: [rfc9421, appid, accesskey, header]}}
  - {{path: /new-last, scheme: [header, accesskey, appid, rfc9421]}}
"""
PARTNER = {"ACCESS_KEY_ID": "partner", "SECRET_KEY": SECRET}


@pytest.fixture
def keyed(tmp_path):
    file = tmp_path / "key.pem"
    file.write_text(f"-----BEGIN PRIVATE KEY-----\n{PRIVATE}\n-----END PRIVATE KEY-----\n")
    return {"ACCESS_KEY_ID": "keyed", "PRIVATE_KEY_FILE": str(file)}


def signed(who, target, *options):
    origin = "http://127.0.0.1:9"
    done = run(BINARY, "sign", "--json", "--scheme", "rfc9421", *options, origin + target, env=who)
    assert done.returncode == 0, done.stderr
    sent = json.loads(done.stdout)
    headers = sent["headers"]
    return Request(sent["method"], target, headers, sent["body"] or "")


def test_call_signs_with_a_secret_or_a_private_key(gateway, upstream, keyed):
    for who in (PARTNER, keyed):
        url = f"{gateway.url}/orders?q=盐"
        done = run(BINARY, "call", "--scheme", "rfc9421", *ORDER, url, env=who)
        assert done.returncode == 0, done.stderr
        assert upstream.last.headers.all("X-Sign-App") == [who["ACCESS_KEY_ID"]]
        assert upstream.last.headers.all("X-Sign-Scheme") == ["rfc9421"]
        assert upstream.last.body.decode() == ORDER[-1]


def test_no_change_passes_or_uses_up_the_nonce(gateway, upstream, keyed):
    for who in (PARTNER, keyed):
        call = signed(who, "/orders?page=1", *ORDER)
        for changed in (
            call.but(method="PUT"),
            call.but(target="/hidden?page=1"),
            call.but(target="/orders?page=2"),
            call.but(body=call.body.replace(b"1", b"2")),
            call.but(body=b""),
            call.setting("Content-Type", "text/plain"),
        ):
            assert gateway.send(changed).verdict == "bad_signature"
        assert [gateway.send(call).verdict for _ in range(2)] == ["ok", "replayed"]
    assert len(upstream.requests) == 2


def test_a_chunked_body_is_checked_whole(gateway):
    for text, verdict in (("abd", "bad_signature"), ("abc", "ok")):
        call = signed(PARTNER, "/orders", "-d", "abc").plus({"Transfer-Encoding": "chunked"})
        assert gateway.send(call.but(body=f"3\r\n{text}\r\n0\r\n\r\n")).verdict == verdict


def test_hide_credentials_removes_the_signature(gateway, upstream):
    for path, count in (("/orders", 1), ("/hidden", 0)):
        assert gateway.send(signed(PARTNER, path)).verdict == "ok"
        assert len(upstream.last.headers.all("Signature")) == count


def test_a_preflight_needs_no_signature(gateway, upstream):
    wanted = "content-digest, signature, signature-input"
    asked = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": wanted}
    reply = gateway.send(Request("OPTIONS", "/orders", {"Origin": "https://shop.example", **asked}))
    assert (reply.status, reply.headers.all("Access-Control-Allow-Headers")) == (204, [wanted])
    assert not upstream.requests


@pytest.mark.parametrize("path", ["/new-first", "/new-last"])
def test_old_and_new_clients_share_a_route(gateway, upstream, path):
    old, plain = App("partner", SECRET), Request("GET", path)
    for scheme, call in (
        ("rfc9421", signed(PARTNER, path, *ORDER)),
        ("rfc9421", signed(PARTNER, path, "-d", "a=1")),
        ("header", old.header(plain)),
        ("accesskey", old.accesskey(plain)),
        ("appid", old.appid(plain)),
    ):
        assert gateway.send(call).verdict == "ok"
        assert upstream.last.headers.all("X-Sign-Scheme") == [scheme]
    for guess in ("", "no secret", PUBLIC):
        assert gateway.send(App("keyed", guess).header(plain)).verdict == "bad_signature"


def test_a_database_app_may_have_only_a_public_key(database, migrated, serve, keyed, tmp_path):
    rows = [app("keyed", secret_key=""), grant("keyed", "/**")]
    file = config_file(tmp_path, migrated(database, [*BASICS, *rows]).url)
    assert "secret_key is empty" in run(BINARY, "check", "--config", file).stdout
    manage(file, "app", "set", "keyed", "--public-key", PUBLIC)
    assert run(BINARY, "check", "--config", file).returncode == 0
    added = manage(file, "app", "add", "new", "--permit", "/**", "--public-key", PUBLIC, "--json")
    assert "secret-key" not in json.loads(added)
    weak = run(BINARY, "app", "set", "new", "--public-key", "A" * 43 + "=", "--config", file)
    assert "anyone can sign for" in weak.stderr
    manage(file, "route", "add", "/signed", "--scheme", "rfc9421")
    gateway = serve(database_config(database.url))
    for code in ("keyed", "new"):
        assert gateway.send(signed({**keyed, "ACCESS_KEY_ID": code}, "/signed")).verdict == "ok"


def test_check_warns_only_of_what_weakens_the_scheme(binary, tmp_path):
    file = tmp_path / "saltgate.yaml"
    file.write_text(CONFIG)
    warnings = json.loads(run(binary, "check", "--json", "--config", file).stdout)["warnings"]
    subjects = {warning["name"]: warning["subjects"] for warning in warnings}
    assert "route /reused" in subjects["replayable"]
    assert subjects["migrating"] == ["route /new-first", "route /new-last"]
    assert not any("route /orders" in each or "app keyed" in each for each in subjects.values())


def test_a_misplaced_private_key_is_refused_and_not_repeated(binary, tmp_path):
    file = tmp_path / "saltgate.yaml"
    file.write_text(f"sign: {{local-apps: [{{app-code: a, public-key: {PRIVATE}}}]}}")
    who = {"ACCESS_KEY_ID": "a", "PRIVATE_KEY_FILE": PRIVATE, "SIGN_SCHEME": "rfc9421"}
    for done, cause in (
        (run(binary, "check", "--config", file), "is a private key"),
        (run(binary, "sign", "http://127.0.0.1:9/", env=who), "names no file"),
    ):
        assert done.returncode != 0
        assert cause in done.stderr
        assert PRIVATE not in done.stdout + done.stderr


def test_the_example(serve):
    config = (ROOT / "examples" / "scheme-rfc9421.yaml").read_text()
    gateway, old = serve(config, env={"APP_SECRET": SECRET}), App("partner", SECRET)
    for path, verdict in (("/api/orders", "missing_field"), ("/api/orders/export", "ok")):
        assert gateway.send(signed(PARTNER, path)).verdict == "ok"
        assert gateway.send(old.accesskey(Request("GET", path))).verdict == verdict
