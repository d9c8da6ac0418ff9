"""Every SDK calls a live gateway: what it signs passes, and fails once a value is changed."""

import json
from urllib.parse import parse_qsl

import pytest
from cases import ALGORITHMS, MARK, SECRET, awkward_cases
from support.program import ROOT, run
from support.upstream import Upstream

SDKS = ["python", "typescript", "go", "rust", "java", "kotlin", "csharp", "php", "cpp"]
SCHEMES = ["header", "appid", "accesskey", "rfc9421"]
CASES = awkward_cases(SCHEMES, 400)
APPS = [
    {
        "app-code": f"app-{algorithm}",
        "secret-key": SECRET,
        "channel-id": f"channel {algorithm}",
        "algorithm": algorithm,
        "permit-paths": "/**",
    }
    for algorithm in ALGORITHMS
]
ROUTES = [
    {"path": "/header/params/{id}", "with-params": True},
    {"path": "/header/plain/**"},
    {"path": "/appid", "scheme": "appid"},
    {"path": "/accesskey", "scheme": "accesskey"},
    {"path": "/rfc9421", "scheme": "rfc9421"},
    {"path": "/api/orders", "scheme": "accesskey"},
]
CONFIG = json.dumps({"sign": {"local-apps": APPS}, "routes": ROUTES}, ensure_ascii=False)
# Long enough for a first run, which downloads and compiles.
PATIENCE = 900

pytestmark = pytest.mark.parametrize("sdk", SDKS)


def run_sdk(sdk, *arguments, cwd, env=None):
    return run(ROOT / "sdk" / sdk / "run.sh", *arguments, cwd=cwd, env=env, timeout=PATIENCE)


def verdicts(sdk, folder, url, cases):
    file = folder / "cases.json"
    file.write_text(json.dumps({"base_url": url, "cases": cases}))
    done = run_sdk(sdk, "crosscheck", file, cwd=folder)
    assert done.returncode == 0, done.stderr
    lines = done.stdout.splitlines()
    assert len(lines) == len(cases), done.stdout + done.stderr
    return lines


def assert_all(expected, lines, cases):
    wrong = [(line, case) for line, case in zip(lines, cases, strict=True) if line != expected]
    assert not wrong, f"{len(wrong)} were not {expected}; the first: {wrong[0]}"


@pytest.fixture
def meddler(gateway):
    """`meddler(request=f, body=g)` is the URL of a proxy that changes requests, or answers."""
    proxy = Upstream()

    def start(request=lambda sent: sent, body=lambda answer: answer):
        def script(call):
            if call.request.headers.get("Expect"):
                call.write(b"HTTP/1.1 100 Continue\r\n\r\n")
            call.read_body()
            sent = call.request.without("Expect").without("Transfer-Encoding")
            answer = gateway.send(request(sent))
            error = answer.headers.get("X-Sign-Error")
            call.reply(body(answer.body), answer.status, {"X-Sign-Error": error} if error else {})

        proxy.script = script
        return proxy.url

    yield start
    proxy.close()


def test_awkward_requests_pass_unchanged(sdk, gateway, upstream, tmp_path):
    upstream.answer('{"code":0,"msg":"好 &","data":{"price":1.50},"more":true,"none":null}')
    assert_all("ok", verdicts(sdk, tmp_path, gateway.url, CASES), CASES)
    for case, seen in zip(CASES, upstream.requests, strict=True):
        assert (seen.method, seen.headers.get("X-Sign-App")) == (case["method"], case["app"])
        assert seen.headers.get("X-Sign-Scheme") == case["scheme"]
        query = parse_qsl(seen.target.partition("?")[2], keep_blank_values=True)
        assert all(tuple(pair) in query for pair in case["query"]), (case, seen.target)
        if case["body_type"] == "json":
            assert seen.body == case["json"].encode()
        elif case["body_type"] == "form":
            sent = parse_qsl(seen.body.decode(), keep_blank_values=True)
            assert sorted(sent) == sorted(map(tuple, case["fields"]))
        else:
            assert all(value.encode() in seen.body for _, value in case["fields"])


def test_one_changed_value_fails(sdk, meddler, upstream, tmp_path):
    def change(sent):
        forged = MARK.replace("0", "1")
        return sent.but(
            target=sent.target.replace(MARK, forged),
            body=sent.body.replace(MARK.encode(), forged.encode()),
            headers=[(name, value.replace(MARK, forged)) for name, value in sent.headers],
        )

    assert_all("bad_signature", verdicts(sdk, tmp_path, meddler(request=change), CASES), CASES)
    assert not upstream.requests


def test_a_changed_response_is_noticed(sdk, meddler, upstream, tmp_path):
    cases = [case for case in CASES if case["scheme"] == "appid"][:10]
    url = meddler(body=lambda answer: answer.replace(b"served", b"forged"))
    assert_all("bad_response", verdicts(sdk, tmp_path, url, cases), cases)


def test_the_example_reads_dotenv_and_the_environment(sdk, gateway, upstream, tmp_path):
    (tmp_path / ".env").write_bytes(
        f'\ufeffACCESS_KEY_ID=app-hmac-sha256\r\n# A comment\r\nexport SECRET_KEY="{SECRET}"\r\n'
        f"CHANNEL_ID='channel hmac-sha256'\r\nAPI_BASE_URL={gateway.url}\r\n"
        "SIGN_ALGORITHM=hmac-sha256\r\n".encode()
    )
    done = run_sdk(sdk, "example", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert '{"served":true}' in done.stdout

    done = run_sdk(sdk, "example", cwd=tmp_path, env={"SECRET_KEY": "not-the-secret"})
    assert done.returncode != 0
    assert "bad_signature" in done.stdout + done.stderr
    assert "not-the-secret" not in done.stdout + done.stderr
    assert len(upstream.requests) == 1
