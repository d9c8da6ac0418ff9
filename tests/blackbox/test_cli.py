"""The commands, as typed."""

import json
import re
import resource
import signal
import socket
import subprocess

import pytest
from support.program import BINARY, environment, run
from support.waiting import DEADLINE

SECRET = "0123456789abcdef-QZQZ"
CONFIG = f"""
sign:
  local-apps:
    - {{app-code: app, secret-key: {SECRET}, permit-paths: /**, channel-id: web}}
routes:
  - {{path: /accesskey/**, scheme: accesskey}}
  - {{path: /appid/**, scheme: appid}}
  - {{path: /plain, scheme: appid, sign-response: false}}
  - {{path: /header/**, with-params: true}}
  - {{path: "/orders/{{id}}", level: standard}}
"""
SCHEMES = {
    "accesskey": [],
    "appid": ["--scheme", "appid"],
    "header": ["--scheme", "header", "--with-params"],
}
JSON = ["-H", "Content-Type: application/json"]


@pytest.fixture
def saltgate(binary, tmp_path):
    """Runs the program in the test's own folder."""
    return lambda *arguments, env=None: run(binary, *arguments, cwd=tmp_path, env=env)


@pytest.fixture
def client(saltgate, gateway, upstream, tmp_path):
    """The same, beside a .env for the file's gateway."""
    (tmp_path / ".env").write_text(
        f"ACCESS_KEY_ID=app\nSECRET_KEY={SECRET}\nCHANNEL_ID=web\nAPI_BASE_URL={gateway.url}\n"
    )
    return saltgate


def test_version_and_usage(saltgate):
    assert re.fullmatch(r"saltgate \d+\.\d+\.\d+\n", saltgate("--version").stdout)
    assert saltgate("call", "--help").returncode == 0
    for arguments in [], ["serv"], ["call"], ["sign", "/", "--secret", "s"]:
        result = saltgate(*arguments)
        assert (result.returncode, result.stdout) == (2, "")
        assert result.stderr


def test_what_init_writes_works_at_once(saltgate, launcher, upstream, tmp_path):
    assert saltgate("init", "--listen", "127.0.0.1:0", "--upstream", upstream.url).returncode == 0
    for name in "saltgate.yaml", ".env":
        assert (tmp_path / name).stat().st_mode & 0o777 == 0o600
    started = launcher.program("serve", folder=tmp_path)
    result = saltgate("call", "/hello", env={"API_BASE_URL": started.url})
    assert (result.returncode, result.stdout) == (0, '{"served":true}')
    assert started.get("/hello").status == 401


def test_init_makes_a_new_secret_each_time_and_prints_none(binary, tmp_path_factory):
    secrets = set()
    for folder in tmp_path_factory.mktemp("a"), tmp_path_factory.mktemp("b"):
        result = run(binary, "init", cwd=folder)
        dotenv = (folder / ".env").read_text()
        secret = re.search(r"SECRET_KEY=([0-9a-f]{64})\n", dotenv)[1]
        assert "API_BASE_URL=http://127.0.0.1:8080\n" in dotenv
        assert secret not in result.stdout + result.stderr
        secrets.add(secret)
    assert len(secrets) == 2


@pytest.mark.parametrize("name", ["saltgate.yaml", ".env"])
def test_init_never_overwrites(saltgate, tmp_path, name):
    (tmp_path / name).write_text("mine")
    result = saltgate("init")
    assert result.returncode == 1
    assert f"{name} exists already" in result.stderr
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {name: "mine"}


def test_check_warns_and_shows_no_secret(saltgate, tmp_path):
    (tmp_path / "a.yml").write_text("spring: {}\n" + CONFIG + "  - {path: /s, fixed-salt: QZQZ}")
    text = saltgate("check", "--config", "a.yml")
    data = saltgate("check", "--config", "a.yml", "--json")
    assert (text.returncode, data.returncode) == (0, 0)
    assert "QZQZ" not in text.stdout + text.stderr + data.stdout + data.stderr
    assert "a.yml is valid: 1 app, 6 routes" in text.stdout
    assert re.search(r"warning \(weak_algorithm\): .*\n +app app\n", text.stdout)
    report = json.loads(data.stdout)
    assert report["valid"] is True
    assert report["apps"][0]["channel-id"] == "web"
    assert [route["ttl"] for route in report["routes"][2:4]] == [300_000, 1_800_000]
    assert report["routes"][4]["level"] == "standard"
    subjects = {warning["name"]: warning["subjects"] for warning in report["warnings"]}
    assert subjects["template_fits_any_id"] == ["route /orders/{id}"]
    assert "no_upstream" in subjects
    assert report["notices"] == ["a.yml: ignored, as other programs' settings: spring"]


def test_a_broken_file_fails_with_its_place(saltgate, tmp_path):
    assert "cannot read saltgate.yaml" in saltgate("check").stderr
    (tmp_path / "saltgate.yaml").write_text("routes:\n  - path: /a\n    shceme: none\n")
    for command in "check", "serve":
        result = saltgate(command)
        assert result.returncode == 1
        assert re.search(r"saltgate.yaml:3: .*`shceme`.*`scheme`", result.stderr)
    report = json.loads(saltgate("check", "--json").stdout)
    assert report["valid"] is False
    assert report["error"].startswith("saltgate.yaml:3: ")


def test_serve_says_why_it_cannot_start(saltgate, upstream, tmp_path):
    (tmp_path / "saltgate.yaml").write_text(CONFIG)
    taken = f"127.0.0.1:{upstream.port}"
    for arguments, cause in [
        (["--listen", "127.0.0.1:0"], "no upstream"),
        (["--listen", "nonsense", "--upstream", upstream.url], "--listen: must be HOST:PORT"),
        (["--listen", "127.0.0.1:0", "--upstream", ""], "--upstream: must be http://"),
        (["--listen", taken, "--upstream", upstream.url], str(upstream.port)),
    ]:
        result = saltgate("serve", *arguments)
        assert result.returncode == 1
        assert cause in result.stderr


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_serve_announces_itself_and_stops_cleanly(serve, how):
    started = serve(CONFIG)
    assert started.stop(how) == 0
    assert started.stderr.splitlines().count(f"saltgate listening on {started.url}") == 1


def test_serve_warns_of_dev_mode(serve, gateway):
    assert "WARNING: --dev" in serve(CONFIG, "--dev").stderr
    assert "--dev" not in gateway.stderr


def test_serve_raises_the_open_file_limit(serve):
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (hard - 1, hard))
    try:
        started = serve(CONFIG)
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))
    assert resource.prlimit(started.process.pid, resource.RLIMIT_NOFILE) == (hard, hard)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(
    ("arguments", "method", "body"),
    [
        ([], "GET", b""),
        (["-X", "HEAD"], "HEAD", b""),
        (["-X", "POST"], "POST", b""),
        (["-d", ""], "POST", b""),
        (["-d", "a=it's+$HOME`id`!", "-d", "b=订单"], "POST", "a=it's+$HOME`id`!&b=订单".encode()),
        ([*JSON, "-d", "{}"], "POST", b"{}"),
        ([*JSON, "-d", "[1,2]"], "POST", b"[1,2]"),
        ([*JSON, "-XPUT", "-d", "@body"], "PUT", b'{"n": 1.50, "s": "%s\\n"}'),
        ([*JSON, "--data-binary", "@body"], "POST", b'{"n": 1.50,\r\n "s": "%s\\n"}\n'),
        (["--data-binary", "@gbk"], "POST", b"a=\xc3\xdc"),
    ],
)
def test_call_and_the_curl_line_send_the_signed_bytes(
    client, upstream, tmp_path, scheme, arguments, method, body
):
    (tmp_path / "body").write_bytes(b'{"n": 1.50,\r\n "s": "%s\\n"}\n')
    (tmp_path / "gbk").write_bytes(b"a=\xc3\xdc")
    words = [*SCHEMES[scheme], *arguments, f"/{scheme}/单 1?q[]=%2f%2F'"]
    called = client("call", *words)
    assert called.returncode == 0, called.stdout + called.stderr
    line = client("sign", *words).stdout
    assert line.count("\n") == 1
    assert SECRET not in line
    assert run("sh", "-c", line, cwd=tmp_path).returncode == 0
    assert len(upstream.requests) == 2
    for seen in upstream.requests:
        assert (seen.method, seen.body) == (method, body)
        assert seen.target.startswith(f"/{scheme}/%E5%8D%95%201?q%5B%5D=%2f%2F'")
        assert seen.headers.get("X-Sign-Scheme") == scheme


def test_call_reads_data_from_standard_input(client, upstream, tmp_path):
    command = [BINARY, "call", "/accesskey/a", "-d", "@-"]
    subprocess.run(
        command, input=b"a=1\n", cwd=tmp_path, env=environment(), timeout=DEADLINE, check=True
    )
    assert upstream.last.body == b"a=1"


def test_sign_prints_json_and_signs_a_template(client, gateway):
    words = ["--scheme", "header", "--template", "/orders/{id}", "/orders/7"]
    request = json.loads(client("sign", "--json", *words).stdout)
    assert (request["method"], request["url"]) == ("GET", f"{gateway.url}/orders/7")
    assert gateway.get("/orders/8", dict(request["headers"])).status == 200


def test_call_fails_when_refused(client, upstream):
    result = client("call", "/accesskey/a", env={"SECRET_KEY": "another"})
    assert result.returncode == 1
    assert json.loads(result.stdout)["error"] == "bad_signature"
    assert "refused with 401 bad_signature" in result.stderr
    reply = json.loads(client("call", "--json", "/nowhere").stdout)
    assert (reply["status"], reply["error"]) == (404, "no_route")
    assert upstream.requests == []


def test_call_fails_with_the_upstream(client, upstream):
    upstream.answer("broken", 500)
    result = client("call", "/accesskey/a")
    assert (result.returncode, result.stdout) == (1, "broken")


def test_call_gives_up_on_a_closed_or_silent_port(client):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{ours.getsockname()[1]}/"
        closed = client("call", url)
        ours.listen()
        silent = client("call", "--max-time", "1", url)
    assert (closed.returncode, silent.returncode) == (1, 1)
    assert "is the gateway running" in closed.stderr
    assert "timed out" in silent.stderr


def test_call_checks_an_appid_response(client, upstream):
    genuine = json.loads(client("call", "--json", "--scheme", "appid", "/appid/a").stdout)
    assert genuine["verified"] is True

    # First the signed reply to an earlier request, then a reply with no signature.
    for url, body in (f"{upstream.url}/appid/a", genuine["body"]), ("/plain", "{}"):
        upstream.answer(body)
        result = client("call", "--scheme", "appid", url)
        assert (result.returncode, result.stdout) == (1, "")
        assert "signature is missing or wrong" in result.stderr
    assert client("call", "--scheme", "appid", "--unsigned-response", "/plain").stdout == "{}"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "gbk"])
def test_dotenv_may_be_saved_on_windows(client, tmp_path, encoding):
    text = "# 密钥\n" + (tmp_path / ".env").read_text()
    (tmp_path / ".env").unlink()
    (tmp_path / "other.env").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert "ACCESS_KEY_ID is not set" in client("call", "/accesskey/a").stderr
    assert client("call", "--env-file", "other.env", "/accesskey/a").returncode == 0
