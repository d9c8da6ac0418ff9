"""An app with a `login-check` is issued nothing until that URL has accepted the caller."""

import json
import ssl
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from support.client import json_request
from support.issuing import CHECK_SALT, SALT, SIGN, ask, data
from support.program import BINARY, ROOT, free_port, run
from support.site import config_file, database_config, manage
from support.upstream import Upstream
from support.waiting import DEADLINE, wait_for

COOKIE, TOKEN = "session=c00kie-7d1f", "Bearer t0ken-93ab"
LOGIN = {"Cookie": COOKIE, "Authorization": TOKEN}
HIGH = {"appCode": "web", "path": "/high"}


def config(url, front_end=True, **settings):
    app = {"app-code": "web", "secret-key": "login-secret-71c4e09a", "permit-paths": "/**"}
    app |= {"front-end": front_end, "login-check": url, "origins": ["https://shop.example"]}
    routes = [{"path": "/high", "level": "high"}, {"path": "/open", "scheme": "none"}]
    server = {"threads": 1, **settings}
    return json.dumps({"server": server, "sign": {"local-apps": [app]}, "routes": routes})


@pytest.fixture
def logins():
    with closing(Upstream()) as server:
        server.script = lambda call: call.reply(
            status=200 if call.request.headers.get("Cookie") == COOKIE else 401
        )
        yield server


@pytest.fixture
def release(logins):
    """Every check waits until this is set."""
    event = threading.Event()
    logins.script = lambda call: event.wait(DEADLINE) and call.reply()
    yield event
    event.set()


def test_only_the_credentials_go_there_and_by_no_proxy(serve, logins, upstream):
    proxies = dict.fromkeys(("http_proxy", "all_proxy"), upstream.url)
    gateway = serve(config(f"{logins.url}/me?for=web"), env=proxies)
    headers = {**LOGIN, "X-Other": "1", "Accept": "a/b", "Origin": "https://shop.example"}
    answer = ask(gateway, SALT, HIGH, headers)
    assert answer.verdict == "ok"
    assert answer.headers.get("Access-Control-Allow-Credentials") == "true"
    seen = logins.last
    assert (seen.method, seen.target) == ("GET", "/me?for=web")
    assert {name for name, _ in seen.headers} == {"Host", "User-Agent", "Accept", *LOGIN}
    assert [seen.headers.get(name) for name in (*LOGIN, "Accept")] == [COOKIE, TOKEN, "*/*"]
    assert not upstream.requests


@pytest.mark.parametrize("dev", [False, True])
def test_a_no_spends_no_salt_and_stores_nothing(serve, logins, dev):
    text = config(logins.url, front_end=not dev, limits={"issued-entries": 3})
    gateway = serve(text, *["--dev"] * dev)
    assert {ask(gateway, SALT, HIGH).verdict for _ in range(5)} == {"issuing_not_allowed"}
    salt = data(ask(gateway, SALT, HIGH, LOGIN))
    assert ask(gateway, SIGN, salt, {"Cookie": "session=other"}).verdict == "issuing_not_allowed"
    assert [ask(gateway, SIGN, salt, LOGIN).verdict for _ in range(2)] == ["ok", "salt_used"]


def test_what_is_refused_anyway_or_issues_nothing_costs_no_check(serve, logins):
    gateway = serve(config(logins.url))
    salt = data(ask(gateway, SALT, HIGH, LOGIN))
    assert ask(gateway, CHECK_SALT, salt).verdict == "ok"
    assert ask(gateway, SIGN, salt | {"dynamicSalt": "00"}, LOGIN).verdict == "bad_salt"
    assert ask(gateway, SALT, HIGH, LOGIN | {"Origin": "https://other.example"}).status == 401
    assert ask(gateway, SALT, HIGH, LOGIN | {"authorization": "x"}).verdict == "ambiguous_request"
    assert len(logins.requests) == 1


def test_what_each_answer_means_and_that_no_login_is_logged(serve, logins, upstream):
    gateway = serve(config(logins.url))
    for status, headers, body, verdict in (
        (204, {"Set-Cookie": "a=1"}, "", "ok"),
        (200, {}, "x" * 1_000_000, "ok"),
        (403, {}, "x" * 1_000_000, "issuing_not_allowed"),
        (302, {"Location": upstream.url}, "", "issuing_not_allowed"),
        (200, {f"X-{n}": "x" * 1000 for n in range(99)}, "", "unavailable"),
        (500, {}, COOKIE, "unavailable"),
    ):
        logins.answer(body, status, headers)
        answer = ask(gateway, SALT, HIGH, LOGIN)
        assert (answer.verdict, answer.headers.get("Set-Cookie")) == (verdict, None)
    assert {seen.headers.get("Cookie") for seen in logins.requests} == {COOKIE}
    assert not upstream.requests
    gateway.logged(cause="the login check answered 500")
    assert not [word for word in ("c00kie", "t0ken") if word in gateway.stdout + gateway.stderr]


def test_a_check_that_is_down_or_silent_is_unavailable(serve, logins):
    assert ask(serve(config(f"http://127.0.0.1:{free_port()}")), SALT, HIGH).status == 503
    logins.script = lambda call: None
    assert ask(serve(config(logins.url)), SALT, HIGH, LOGIN).verdict == "unavailable"


def test_waiting_checks_are_bounded_and_hold_up_nothing(serve, logins, release):
    gateway = serve(config(logins.url))
    with ExitStack() as stack:
        for _ in range(257):
            stack.enter_context(gateway.connect()).write(json_request("POST", SALT, HIGH))
        gateway.logged(cause="the login check failed: Too many calls are in flight", status=503)
        assert gateway.get("/open").verdict == "ok"
        assert gateway.stop() == 0


def test_an_app_disabled_during_the_check_gets_nothing(
    serve, logins, release, migrated, new_database, tmp_path
):
    url = migrated(new_database("sqlite")).url
    file = config_file(tmp_path, url)
    shown = manage(file, "app", "set", "web", "--login-check", logins.url, "--json")
    assert json.loads(shown)["login-check"] == logins.url
    gateway = serve(database_config(url))
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(ask, gateway, SALT, HIGH, LOGIN)
        wait_for(lambda: logins.requests, "the check to arrive")
        manage(file, "app", "set", "web", "--disable")
        wait_for(lambda: ask(gateway, CHECK_SALT, HIGH).verdict == "app_disabled", "the change")
        release.set()
        assert waiting.result().verdict == "app_disabled"


def test_https_is_verified(serve, tmp_path):
    class Yes(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(204)
            self.end_headers()

    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    command = "openssl req -x509 -newkey ed25519 -nodes -subj /CN=t -addext"
    made = run(*command.split(), "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate)
    assert made.returncode == 0, made.stderr
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    trusted = {"SSL_CERT_FILE": str(certificate)}
    with HTTPServer(("127.0.0.1", 0), Yes) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        gateways = [
            serve(config(f"https://{host}:{server.server_port}/"), env=env)
            for host, env in (("127.0.0.1", trusted), ("127.0.0.1", None), ("localhost", trusted))
        ]
        verdicts = [ask(gateway, SALT, HIGH).verdict for gateway in gateways]
        server.shutdown()
    assert verdicts == ["ok", "unavailable", "unavailable"]


@pytest.mark.parametrize(
    "url",
    ["", "/me", "ftp://h/", "http://", "http://u:hunter2@h/", "http://h:99999", "http://h/a b"],
)
def test_a_bad_url_is_named(binary, tmp_path, url):
    file = tmp_path / "saltgate.yaml"
    file.write_text(config(url))
    result = run(BINARY, "check", "--config", file)
    assert result.returncode != 0
    assert "login-check" in result.stderr
    assert "hunter2" not in result.stdout + result.stderr


def test_the_example(serve, logins):
    env = {"APP_SECRET": "5f1c0e7a9b3d48e2a6c4f80d17b95e3a", "LOGIN_CHECK": logins.url}
    gateway = serve((ROOT / "examples/login-check.yaml").read_text(), env=env)
    asked = {"appCode": "shop", "path": "/api/orders"}
    verdicts = [ask(gateway, SALT, asked, login).verdict for login in (None, LOGIN)]
    assert verdicts == ["issuing_not_allowed", "ok"]
