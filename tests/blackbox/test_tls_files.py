"""Certificates and keys that are of no use, and those that change."""

import json
import signal

import pytest
from support.client import Request
from support.program import BINARY, run
from support.tls import TlsConnection, TlsUpstream, issue, trusting
from support.waiting import wait_for

SITE = "\nroutes: [{path: /open, scheme: none}]\n"
OPEN = Request("GET", "/open")


@pytest.fixture(scope="module")
def folder(binary, tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    good = issue(folder, "good")
    issue(folder, "other")
    issue(folder, "early", days=(1, 2))
    (folder / "both.pem").write_text(good.key.read_text() + good.cert.read_text())
    (folder / "cut.pem").write_text(good.cert.read_text() + good.cert.read_text()[:200])
    lock = "openssl pkey -in good.key -aes256 -passout pass:test -out locked.key"
    assert run(*lock.split(), cwd=folder).returncode == 0
    return folder


def command(folder, config, *words):
    (folder / "saltgate.yaml").write_text(f"{config}{SITE}upstream: http://unused.invalid")
    return run(BINARY, *words, "--config", folder / "saltgate.yaml")


@pytest.mark.parametrize("words", [["check"], ["serve", "--listen", "127.0.0.1:0"]])
@pytest.mark.parametrize(
    ("config", "cause"),
    [
        ("server.tls: {cert: good.pem}", "needs both `cert` and `key`"),
        ("server.tls:", "needs both `cert` and `key`"),
        ("server.tls: {cert: none.pem, key: good.key}", "none.pem cannot be read (No such file"),
        ("server.tls: {cert: good.pem, key: .}", "cannot be read (not a file)"),
        ("server.tls: {cert: good.key, key: good.key}", "good.key holds no certificate"),
        ("server.tls: {cert: good.pem, key: good.pem}", "good.pem holds no private key"),
        ("server.tls: {cert: cut.pem, key: good.key}", "cut.pem holds a damaged certificate"),
        ("server.tls: {cert: good.pem, key: other.key}", "other.key is not the key of"),
        ("server.tls: {cert: good.pem, key: locked.key}", "locked.key is encrypted"),
        ("server.tls: {cert: early.pem, key: early.key}", "early.pem is not valid until 2"),
        ("server.tls: {cert: good.pem, key: '-----BEGIN hunter2'}", "must be the path of"),
        ("forward-auth: {style: nginx, tls: {cert: a, key: b}}", "`forward-auth.tls.cert`"),
        (f"admin: {{token: {'t' * 32}, tls: {{cert: a, key: b}}}}", "`admin.tls.cert`"),
        ("upstream-tls: {ca: good.key}", "good.key holds no certificate"),
        ("upstream-tls: {ca: good.pem, verify: false}", "would leave unused"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(folder, words, config, cause):
    result = command(folder, config, *words)
    assert result.returncode == 1
    assert cause in result.stderr
    assert "hunter2" not in result.stderr


@pytest.mark.parametrize(
    ("config", "expected"),
    [
        ("", {"plain_http"}),
        ("server.tls: {cert: both.pem, key: both.pem}", set()),
        ("upstream-tls.verify: false", {"plain_http", "unverified_upstream"}),
    ],
)
def test_warnings(folder, config, expected):
    result = command(folder, f"server.listen: 0.0.0.0:8443\n{config}", "check", "--json")
    names = {warning["name"] for warning in json.loads(result.stdout)["warnings"]}
    assert names & {"plain_http", "unverified_upstream"} == expected


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_files_are_read_as_editors_save_them(folder, encoding, line_end):
    parts = [(folder / name).read_text() for name in ("good.pem", "good.key")]
    saved = [part.replace("\n", line_end).encode(encoding) for part in parts]
    (folder / "saved.pem").write_bytes(b"".join(saved))
    config = "server.tls: {cert: saved.pem, key: saved.pem}\nupstream-tls.ca: saved.pem"
    result = command(folder, config, "check")
    assert result.returncode == 0, result.stderr


def test_a_reload_changes_the_certificate_and_the_trust(serve, tmp_path):
    own, backend = issue(tmp_path, "own"), issue(tmp_path, "backend")
    upstream = TlsUpstream(backend)
    config = f"server: {{threads: 1, tls: {own.yaml}}}\nupstream-tls.ca: {backend.cert}{SITE}"
    gateway = serve(config, upstream=upstream)
    with TlsConnection(gateway.port, trusting(own)) as earlier:
        assert earlier.send(OPEN).status == 200
        renewed = issue(tmp_path, "own")
        issue(tmp_path, "backend")
        gateway.process.send_signal(signal.SIGHUP)
        wait_for(lambda: "reloaded" in gateway.stderr, "the reload")
        TlsConnection(gateway.port, trusting(renewed)).close()
        assert earlier.send(OPEN).status == 502
    upstream.close()
