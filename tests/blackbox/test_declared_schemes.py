"""Declared schemes: the examples, the command line and the database."""

import json
import time
from urllib.parse import urlencode

import pytest
from support.client import Request, form_request, json_request
from support.declared import both_sides, sa_token, sm3_headers
from support.program import BINARY, ROOT, run
from support.site import database_config, manage

EXAMPLES = ROOT / "examples" / "declared"
NAMES = {
    "sa-token": "sa-token",
    "secret-on-both-sides": "both-sides",
    "hmac-sm3-headers": "sm3-headers",
}
SECRET = "5f1c0e7a9b3d48e2a6c4f80d17b95e3a"
PATH = "/api/orders"
FORM = "application/x-www-form-urlencoded"


@pytest.fixture
def example(serve):
    def start(name, edit=lambda text: text):
        return serve(edit((EXAMPLES / f"{name}.yaml").read_text()), env={"APP_SECRET": SECRET})

    return start


def get(gateway, params):
    return gateway.get(f"{PATH}?{urlencode(params)}").verdict


def test_every_example_is_tested():
    assert {file.stem for file in EXAMPLES.iterdir()} == set(NAMES)


def test_sa_token(example, upstream):
    gateway = example("sa-token")
    signed = sa_token(SECRET, {"userId": 10001, "money": 0, "note": "海盐 a+b", "blank": ""})
    assert get(gateway, {**signed, "money": 1}) == "bad_signature"
    assert [get(gateway, signed) for _ in range(2)] == ["ok", "replayed"]
    assert upstream.last.headers.get("X-Sign-App") == "partner"
    assert upstream.last.headers.get("X-Sign-Scheme") == "sa-token"

    form = form_request("POST", PATH, urlencode(sa_token(SECRET, {"money": 5})))
    assert gateway.send(form).verdict == "ok"
    uncovered = json_request("POST", f"{PATH}?{urlencode(sa_token(SECRET, {}))}", {"money": 5})
    assert gateway.send(uncovered).verdict == "unsigned_content"
    for minutes, verdict in [(14, "ok"), (16, "expired")]:
        then = int((time.time() - minutes * 60) * 1000)
        assert get(gateway, sa_token(SECRET, {"timestamp": then})) == verdict


def test_sa_token_with_an_appid(example):
    def as_the_comment_says(text):
        return text.replace("    app: partner\n", "").replace("{ time:", "{ app: appid, time:")

    gateway = example("sa-token", as_the_comment_says)
    assert get(gateway, sa_token(SECRET, {"appid": "partner"})) == "ok"
    assert get(gateway, sa_token(SECRET, {"appid": "other"})) == "bad_signature"
    assert get(gateway, sa_token(SECRET, {})) == "missing_field"


def test_secret_on_both_sides(example):
    gateway = example("secret-on-both-sides")
    signed = both_sides("partner", SECRET, {"nonce": "abc", "page": 2, "q": "a&b=盐"})
    assert get(gateway, {**signed, "page": 3}) == "bad_signature"
    assert get(gateway, signed) == "ok"
    recut = {**signed, "nonce": "abcpage2"}
    del recut["page"]
    assert get(gateway, recut) == "replayed"
    body = both_sides("partner", SECRET, {"item": "salt", "count": 2})
    assert gateway.send(json_request("POST", PATH, body)).verdict == "ok"


def test_an_old_request_cannot_be_cut_to_show_a_new_time(example):
    gateway, now = example("secret-on-both-sides"), int(time.time())
    old = both_sides("partner", SECRET, {"remark": f"xtimestamp{now}u", "timestamp": now - 86400})
    assert get(gateway, old) == "expired"
    recut = {**old, "remark": "x", "timestamp": now, "u": f"timestamp{now - 86400}"}
    assert both_sides("partner", SECRET, {**recut, "sign": ""})["sign"] == old["sign"]
    assert get(gateway, recut) == "ambiguous_request"


def test_hmac_sm3_in_headers(example, upstream):
    gateway = example("hmac-sm3-headers", lambda text: text + "    hide-credentials: true\n")
    body = b'{"items":[{"id":1}]}'
    call = sm3_headers("partner", SECRET, "POST", PATH, {"q": "a b&c=盐", "a": ""}, body)
    for changed in [
        call.but(body=body.replace(b"1", b"2")),
        call.but(body=b""),
        call.but(method="PUT"),
        call.but(target=call.target.replace("orders", "orders/1")),
        call.but(target=call.target + "&b="),
        call.setting("X-Nonce", "other"),
        call.setting("X-Signature", call.headers.get("X-Signature").rstrip("=")),
    ]:
        assert gateway.send(changed).verdict == "bad_signature"
    for extra in [{"X_App_Id": "boss"}, {"x-nonce": "2"}, {"Connection": "x-app-id"}]:
        assert gateway.send(call.plus(extra)).verdict == "ambiguous_request"
    assert gateway.send(call.without("X-Timestamp")).verdict == "missing_field"
    assert [gateway.send(call).verdict for _ in range(2)] == ["ok", "replayed"]
    assert (upstream.last.body, upstream.last.headers.get("X-Signature")) == (body, None)
    for other in [(b"",), (b"\x00\xff", "application/octet-stream")]:
        assert gateway.send(sm3_headers("partner", SECRET, "PUT", PATH, {}, *other)).verdict == "ok"


def test_a_hashed_body_is_still_searched_for_a_method_override(example):
    gateway = example("hmac-sm3-headers", lambda text: text + "    methods: [POST]\n")
    for body, verdict in [(b"a=1", "ok"), (b"_method=DELETE", "ambiguous_request")]:
        call = sm3_headers("partner", SECRET, "POST", PATH, {}, body, FORM)
        assert gateway.send(call).verdict == verdict


@pytest.mark.parametrize(("name", "scheme"), NAMES.items())
def test_call_signs_with_a_declared_scheme(example, upstream, tmp_path, name, scheme):
    env = {"ACCESS_KEY_ID": "partner", "SECRET_KEY": SECRET, "API_BASE_URL": example(name).url}
    words = [BINARY, "call", f"{PATH}?q=a%20b", "-d", "item=salt", "--scheme", scheme]
    done = run(*words, "--config", EXAMPLES / f"{name}.yaml", cwd=tmp_path, env=env)
    assert done.returncode == 0, done.stderr
    assert upstream.last.headers.get("X-Sign-Scheme") == scheme
    assert "is no scheme" in run(*words, cwd=tmp_path, env=env).stderr


def check(file):
    return run(BINARY, "check", "--json", "--config", file, env={"APP_SECRET": SECRET})


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        ("sa-token", "weak_algorithm target_unsigned"),
        ("secret-on-both-sides", "weak_algorithm target_unsigned values_can_slide body_uncovered"),
        ("hmac-sm3-headers", ""),
    ],
)
def test_check_warns(name, wanted):
    warnings = json.loads(check(EXAMPLES / f"{name}.yaml").stdout)["warnings"]
    assert {each["name"] for each in warnings} == {f"scheme_{each}" for each in wanted.split()}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("hmac-sm3", "sm3", "the secret is left out"),
        ("{time}", "", "the time is left out"),
        ("{nonce}", "", "the nonce is left out"),
        ("{nonce}", "{nounce}", "unknown placeholder"),
        ("  sm3-headers:", "  appid:", "built-in"),
        ("X-Nonce", "X_Sign_Nonce", "uses or drops"),
        ("X-Nonce", "x_app_id", "the same field"),
        ("    algorithm: hmac-sm3\n", "", "no `algorithm`"),
        ("output:", "outpt:", "`output`"),
        ("encode: rfc3986", 'join: ""', "cannot be strict"),
        ("scheme: sm3-headers", "scheme: sm3", "sm3-headers or none"),
    ],
)
def test_check_refuses(tmp_path, old, new, cause):
    file = tmp_path / "saltgate.yaml"
    file.write_text((EXAMPLES / "hmac-sm3-headers.yaml").read_text().replace(old, new))
    done = check(file)
    assert done.returncode == 1
    assert cause in done.stdout + done.stderr


def test_a_database_route_names_a_declared_scheme(serve, new_database, tmp_path):
    fields = {"time": "timestamp", "nonce": "nonce", "signature": "sign"}
    rule = {"app": "partner", "fields": fields, "time-unit": "ms", "algorithm": "md5"}
    schemes = {"own": {**rule, "template": "{params}&key={secret}"}}
    url, file = new_database("sqlite").url, tmp_path / "saltgate.yaml"
    file.write_text(database_config(url, routes=None, schemes=schemes))
    manage(file, "db", "migrate")
    added = json.loads(manage(file, "app", "add", "partner", "--permit", "/**", "--json"))
    refused = run(BINARY, "route", "add", PATH, "--scheme", "onw", "--config", file)
    assert (refused.returncode, "own or none" in refused.stderr) == (1, True)
    manage(file, "route", "add", PATH, "--scheme", "appid")
    manage(file, "route", "set", PATH, "--scheme", "own,appid")
    manage(file, "route", "add", "/other", "--scheme", "own")

    assert get(serve(file.read_text()), sa_token(added["secret-key"], {"a": 1})) == "ok"
    undeclared = serve(database_config(url, routes=None))
    assert undeclared.send(Request("GET", PATH)).verdict == "no_route"
