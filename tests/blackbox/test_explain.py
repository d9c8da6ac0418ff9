"""`saltgate explain`: what it reads, what it says, and what it leaves alone."""

import base64
import hashlib
import hmac
import json
import re
import subprocess
import time
from email.utils import formatdate

import pytest
from support.client import Request, chunk, json_request
from support.faulty import CONFIG, SECRET, Client
from support.program import BINARY, run
from support.site import APP, config_file, manage

THEN = 1_700_000_000


def raw(request):
    return request.head("api.example.com") + request.body


def ids(found):
    return sorted(mistake["id"] for mistake in found["mistakes"])


@pytest.fixture
def explain(tmp_path):
    def ask(capture, *options, config=CONFIG):
        settings = {"upstream": "http://127.0.0.1:9", **json.loads(config)}
        (tmp_path / "saltgate.yaml").write_text(json.dumps(settings))
        (tmp_path / "capture").write_bytes(
            raw(capture) if isinstance(capture, Request) else capture
        )
        done = run(BINARY, "explain", "capture", *options, cwd=tmp_path)
        assert SECRET not in done.stdout + done.stderr
        return done

    return ask


@pytest.fixture
def diagnose(explain):
    def ask(capture, *options, **named):
        done = explain(capture, "--json", *options, **named)
        assert done.stdout, done.stderr
        found = json.loads(done.stdout)
        assert done.returncode == (found["verdict"] != "ok")
        return found

    return ask


def md5(text):
    return hashlib.md5(text.encode()).hexdigest()


NOTE = '茶 it\'s "5%a" ^&|$!\\ 😀'
BODY = json.dumps({"note": NOTE}, ensure_ascii=False, indent=1)
PAIRS = f"appId=shop&ids[]=1&nonce=n&note={NOTE}&timestamp={THEN}"
TARGET = f"/appid/7?ids[]=1&appId=shop&nonce=n&timestamp={THEN}&sign={md5(PAIRS + SECRET)}"
URL = f"https://api.example.com{TARGET}"
GLOB_FREE = URL.replace("[]", r"\[\]")
TYPE = "content-type: application/json"
POST = json_request("POST", TARGET, BODY)
RAW = raw(POST)
CHUNKED = POST.plus({"Transfer-Encoding": "chunked"}).but(
    body=chunk(POST.body[:9]) + chunk(POST.body[9:]) + chunk(b"")
)
ANSI = BODY.replace("\\", "\\\\").replace("'", "\\'").replace("\n", "\\n")
CHROME = ANSI.replace("!", "\\u0021")
FIREFOX = ANSI.replace("!", "\\041").replace("茶", "\\u8336").replace("😀", "\\ud83d\\ude00")


def for_cmd(text):
    text = re.sub(r'["\\]', r"\\\g<0>", text)
    text = re.sub(r"[^\w\s:=/.,?'-]", r"^\g<0>", text, flags=re.ASCII)
    return '^"' + re.sub(r"%(?=\w)", "%^", text).replace("\n", "^\n\n") + '^"'


CMD = f"curl {for_cmd(GLOB_FREE)} ^\n  -H {for_cmd(TYPE)} ^\n  --data-raw {for_cmd(BODY)}"
CAPTURES = {
    "crlf": RAW,
    "lf": RAW.replace(b"\r\n", b"\n"),
    "body made crlf": RAW.replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"),
    "final newline": RAW + b"\n",
    "short length": raw(POST.plus({"Content-Length": 5})),
    "long length": raw(POST.plus({"Content-Length": 500})),
    "http/2": RAW.replace(b"HTTP/1.1", b"HTTP/2").replace(b"Host:", b":authority:"),
    "absolute": raw(POST.but(target=URL)),
    "chunked": raw(CHUNKED),
    "chunked lf": raw(CHUNKED).replace(b"\r\n", b"\n").rstrip(),
    "bom": RAW.decode().encode("utf-8-sig"),
    "utf-16": RAW.decode().encode("utf-16"),
    "utf-16 bare": RAW.decode().encode("utf-16-be"),
    "chrome": f"curl '{GLOB_FREE}' \\\n  -H '{TYPE}' \\\n  -b a --data-raw $'{CHROME}'".encode(),
    "firefox": f"curl '{URL}' --globoff -X POST -H '{TYPE}' --data-raw $'{FIREFOX}'\n".encode(),
    "safari": f"curl '{URL}' \\\r\n-XPOST \\\r\n-H '{TYPE}' --data-binary $'{ANSI}'".encode(),
    "cmd": CMD.replace("\n", "\r\n").encode(),
}


@pytest.mark.parametrize("form", CAPTURES)
def test_every_form_of_capture_reads_alike(diagnose, form):
    found = diagnose(CAPTURES[form], "--at", THEN)
    assert (found["verdict"], found["string-to-sign"]) == ("ok", PAIRS + "<secret>")
    assert (found["route"], found["app"], found["scheme"]) == ("/appid/{id}", "shop", "appid")
    assert bool(found["notes"]) == form.endswith("length")


@pytest.mark.parametrize(
    ("capture", "cause"),
    [
        (b" \n", "is empty"),
        (b"hello", "neither a raw HTTP request nor a curl command"),
        (b"HTTP/1.1 401 Unauthorized\n\n", "is a response"),
        (b"curl 'http://a/b", "inside a quotation"),
        (b"curl -H", "ends after -H"),
        (b"curl -k", "no URL"),
        (b"curl http://a/b -d @file", "body is not in it"),
        (b"\xff\xfeG", "damaged UTF-16"),
    ],
)
def test_what_is_no_request_is_named(explain, capture, cause):
    done = explain(capture)
    assert (done.returncode, done.stdout) == (1, "")
    assert cause in done.stderr


def test_an_expired_capture_is_diagnosed_from_standard_input(explain, tmp_path):
    capture = raw(Client("appid", ("boolean_spelling",), now=THEN).request())
    text = explain(capture).stdout
    for wanted in ("expired", "gift=true", "gift=True", "<secret>", "boolean_spelling", "--at"):
        assert wanted in text
    assert Client("appid", now=THEN).signature() not in text.lower()
    piped = subprocess.run(
        [BINARY, "explain", "-", "--json"], input=capture, cwd=tmp_path, capture_output=True
    )
    assert ids(json.loads(piped.stdout)) == ["boolean_spelling"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["capture", "saltgate.yaml"]


def test_the_clock_is_blamed_only_on_evidence(diagnose):
    late = Client("accesskey", now=THEN - 8 * 3600).request()
    assert (ids(diagnose(late)), diagnose(late)["clock-offset-ms"]) == ([], None)
    dated = late.plus({"Date": formatdate(THEN, usegmt=True)})
    for found in (diagnose(late, "--at", "2023-11-14T22:13:20Z"), diagnose(dated)):
        assert (ids(found), found["clock-offset-ms"]) == (["time_zone"], -8 * 3600_000)
        assert "8 h behind" in found["mistakes"][0]["cause"]
    assert "10 min ahead" in diagnose(late, "--at", THEN - 8 * 3600 - 600)["mistakes"][0]["cause"]
    assert ids(diagnose(Client("header", now=time.time() + 900).request())) == ["clock_offset"]


def test_another_scheme_is_named_by_its_fields_or_its_formula(diagnose):
    sent = Client("appid").request()
    found = diagnose(sent.but(target=sent.target.replace("/appid", "/accesskey")))
    assert (found["verdict"], ids(found)) == ("missing_field", ["other_scheme"])
    plain = hashlib.sha256(f"shop{SECRET}/header/{{id}}{THEN}000".encode()).hexdigest()
    headers = {"Sign-appCode": "shop", "Sign-time": THEN * 1000, "Sign-sign": plain}
    assert ids(diagnose(Request("GET", "/header/7?a=1", headers))) == ["other_scheme"]


@pytest.mark.parametrize(
    ("algorithm", "signed", "formula"),
    [
        ("sm3", f"a=1shop{SECRET}/own{THEN}", "for routes that have with-params"),
        ("sha256", f"shop{SECRET}/own{THEN}", "for routes without with-params"),
        ("sha256", f"a=1{SECRET}", "of appid"),
    ],
)
def test_a_scheme_in_sign_headers_is_tried_with_their_formulas(
    diagnose, algorithm, signed, formula
):
    fields = {"app": "Sign-appCode", "time": "Sign-time", "nonce": "N", "signature": "Sign-sign"}
    scheme = {
        "carrier": "headers",
        "fields": fields,
        "template": "{time}|{nonce}|{method}|{params}|{secret}",
        "algorithm": "sha256",
    }
    routes = [{"path": "/own", "scheme": "own"}]
    config = json.dumps({**json.loads(CONFIG), "schemes": {"own": scheme}, "routes": routes})
    signature = hashlib.new(algorithm, signed.encode()).hexdigest()
    headers = {"Sign-appCode": "shop", "Sign-time": THEN, "N": "n", "Sign-sign": signature}
    found = diagnose(Request("GET", "/own?a=1", headers), "--at", THEN, config=config)
    assert ids(found) == ["other_scheme"]
    assert formula in found["mistakes"][0]["cause"]


def test_a_secret_in_the_request_is_masked(diagnose):
    fields = f"nonce=n&timestamp={THEN}&sign={md5('')}"
    found = diagnose(Request("GET", f"/appid/7?appId=shop&key={SECRET}&{fields}"))
    assert "key=<secret>" in found["string-to-sign"]
    assert ids(diagnose(Request("GET", f"/appid/7?appId={SECRET}&{fields}"))) == ["unknown_app"]


def test_a_large_request_cuts_the_search_short(diagnose):
    found = diagnose(json_request("POST", TARGET, {"note": "x" * 900_000}))
    assert (found["signature"], found["mistakes"]) == ("cut_short", [])
    assert len(found["string-to-sign"]) < 9000


def test_only_dev_explains_refusals_and_it_says_the_same(diagnose, serve):
    now = int(time.time())
    pairs = f"AccessKeyId=shop&a=1&channelId=shop&nonce=n&timestamp={now}000"
    query = f"{pairs.replace('&a=1', '')}&signature={md5(f'{pairs}&key={SECRET}')}"
    sent = json_request("POST", f"/accesskey/7?{query}", {"a": 1})
    assert "diagnosis" not in serve(CONFIG).send(sent).json()
    live = serve(CONFIG, "--dev").send(sent).json()["diagnosis"]
    assert ids(live) == ["body_included"]
    assert live == diagnose(sent, "--at", now * 1000 - live["clock-offset-ms"])


def test_a_refusal_that_dev_never_sent_is_logged_as_aborted(serve):
    gateway = serve(CONFIG, "--dev")
    sent = json_request("POST", "/accesskey/7", {"a": 1}, {"Expect": "100-continue"})
    with gateway.connect() as connection:
        connection.write(sent.head(connection.host))
        assert connection.read().status == 100
    line = gateway.logged(status=0)
    assert (line["verdict"], line["cause"]) == ("aborted", "the client left")


def test_a_retired_secret_is_seen_in_the_database(new_database, migrated, tmp_path):
    database = migrated(new_database("sqlite"))
    file = config_file(tmp_path, database.url)
    manage(file, "app", "rotate", "app", "--grace", "1h")
    database.sql("UPDATE saltgate_retired_secrets SET expires_ms = 1")
    (tmp_path / "capture").write_bytes(raw(APP.header(Request("GET", "/orders"))))
    done = run(BINARY, "explain", "--config", file, "--json", tmp_path / "capture")
    assert ids(json.loads(done.stdout)) == ["retired_secret"]
    assert APP.secret not in done.stdout


@pytest.mark.parametrize(
    ("pairs", "as_hex", "mistakes"),
    [("a1b2", False, []), ("b2a1", False, ["unsorted"]), ("a1b2c", True, ["empty_kept", "hex"])],
)
def test_a_declared_scheme_is_searched(diagnose, pairs, as_hex, mistakes):
    scheme = {
        "carrier": "headers",
        "fields": {"app": "X-App", "time": "X-Time", "nonce": "X-Nonce", "signature": "X-Sig"},
        "skip": "empty",
        "pair": "{name}{value}",
        "join": "",
        "template": "{method}\n{path}\n{app}\n{time}\n{nonce}\n{params}",
        "algorithm": "hmac-sm3",
        "output": "base64",
    }
    routes = [{"path": "/own", "scheme": "own"}]
    config = json.dumps({**json.loads(CONFIG), "schemes": {"own": scheme}, "routes": routes})
    start = f"GET\n/own\nshop\n{THEN}\nn\n"
    digest = hmac.digest(SECRET.encode(), (start + pairs).encode(), "sm3")
    headers = {"X-App": "shop", "X-Time": THEN, "X-Nonce": "n"}
    headers["X-Sig"] = digest.hex() if as_hex else base64.b64encode(digest).decode()
    found = diagnose(Request("GET", "/own?b=2&a=1&c=", headers), "--at", THEN, config=config)
    assert (found["string-to-sign"], ids(found)) == (start + "a1b2", mistakes)
    assert (found["verdict"] == "ok") == (not mistakes)


@pytest.mark.parametrize(
    ("change", "secret", "body", "signature", "mistakes"),
    [
        (("", ""), SECRET, "{}", "right", []),
        (("", ""), SECRET, "{ }", "right", ["content_digest"]),
        (("", ""), "another", "{}", "unexplained", []),
        (("?a", "a"), SECRET, "{}", "explained", ["query_mark"]),
        (("POST", "post"), SECRET, "{}", "explained", ["method_case"]),
        (("/7", "/7?a=1"), SECRET, "{}", "explained", ["path_with_query"]),
        ((": (", ": sig1=("), SECRET, "{}", "explained", ["signature_params"]),
        (("\n", "\r\n"), SECRET + "\n", "{}", "explained", ["base_line_ends", "secret_newline"]),
    ],
)
def test_rfc9421_shows_its_base(diagnose, change, secret, body, signature, mistakes):
    digest = f"sha-256=:{base64.b64encode(hashlib.sha256(b'{}').digest()).decode()}:"
    params = f'("@method" "@path" "@query" "content-digest");created={THEN};keyid="shop";nonce="n"'
    base = (
        f'"@method": POST\n"@path": /rfc9421/7\n"@query": ?a=1\n"content-digest": {digest}\n'
        f'"@signature-params": {params}'
    )
    mac = base64.b64encode(hmac.digest(secret.encode(), base.replace(*change).encode(), "sha256"))
    headers = {"Content-Digest": digest, "Signature-Input": f"sig1={params}"}
    headers["Signature"] = f"sig1=:{mac.decode()}:"
    found = diagnose(json_request("POST", "/rfc9421/7?a=1", body, headers), "--at", THEN)
    assert (found["string-to-sign"], found["signature"], ids(found)) == (base, signature, mistakes)
    assert (found["verdict"] == "ok") == (signature == "right" and not mistakes)


FIELDS = f"appId=shop&nonce=n&timestamp={THEN}"


@pytest.mark.parametrize(
    ("query", "signed", "mistake"),
    [
        ("", f"timestamp={THEN}&nonce=n&appId=shop{SECRET}", "other_order"),
        ("", f"appIdshopnoncentimestamp{THEN}{SECRET}", "pairs_joined"),
        ("", f"{FIELDS}&{SECRET}", "secret_joined"),
        ("", FIELDS, "secret_left_out"),
        ("", f"{FIELDS}000{SECRET}", "time_unit"),
        ("&z=%B2%E8", f"{FIELDS}&z=茶{SECRET}", "gbk"),
        ("&z=1.50", f"{FIELDS}&z=1.5{SECRET}", "float_number"),
        ("&z=a+b", f"{FIELDS}&z=a%20b&key={SECRET}", "other_scheme"),
    ],
)
def test_rarer_mistakes_are_named(diagnose, query, signed, mistake):
    found = diagnose(Request("GET", f"/appid/7?{FIELDS}{query}&sign={md5(signed)}"))
    assert ids(found) == [mistake]
    assert found["client-signed"] == signed.replace(SECRET, "<secret>")


def test_lost_leading_zeros_are_named(diagnose):
    queries = (f"{FIELDS}&z={count}" for count in range(1000))
    query = next(query for query in queries if md5(query + SECRET).startswith("0"))
    sent = Request("GET", f"/appid/7?{query}&sign={md5(query + SECRET).lstrip('0')}")
    assert ids(diagnose(sent)) == ["hex_zeros_lost"]


@pytest.mark.parametrize(
    ("stated", "signed", "verdict", "mistake"),
    [
        ("/plain/7?a=1", "/plain/7?a=1", "path_mismatch", "path_with_query"),
        ("/plain/7", "/plain/{id}", "bad_signature", "template_path"),
        ("/plain/{id}", "/plain/7", "bad_signature", "concrete_path"),
        ("/plain/{id}", "", "bad_signature", "path_left_out"),
        ("/v1/plain/7", "/v1/plain/7", "path_mismatch", "other_path"),
    ],
)
def test_the_path_that_was_signed_is_found(diagnose, stated, signed, verdict, mistake):
    config = json.dumps({**json.loads(CONFIG), "routes": [{"path": "/plain/{id}"}]})
    headers = {"Sign-appCode": "shop", "Sign-time": THEN * 1000, "Sign-path": stated}
    headers["Sign-sign"] = hashlib.sha256(f"shop{SECRET}{signed}{THEN}000".encode()).hexdigest()
    found = diagnose(Request("GET", "/plain/7?a=1", headers), "--at", THEN, config=config)
    assert (found["verdict"], ids(found)) == (verdict, [mistake])
