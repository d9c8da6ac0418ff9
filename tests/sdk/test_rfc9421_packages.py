"""Requests signed by the independent `http-message-signatures` packages of npm and PyPI."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support.client import Request
from support.program import ROOT

SECRET = "5f1c0e7a9b3d48e2a6c4f80d17b95e3a"
# The Ed25519 key of RFC 9421, appendix B.
PUBLIC = "MCowBQYDK2VwAyEAJrQLj5P/89iXES9+vFgrIy29clF9CC/oPPsw3c5D0bs="
PRIVATE = """-----BEGIN PRIVATE KEY-----
MC4CAQAwBQYDK2VwBCIEIJ+DYvh6SEqVTm50DFtMDoQikTmiCqirVv9mWG9qfSnF
-----END PRIVATE KEY-----
"""
CONFIG = f"""
sign:
  local-apps:
    - {{app-code: shared, secret-key: {SECRET}, permit-paths: /**}}
    - {{app-code: keyed, public-key: {PUBLIC}, permit-paths: /**}}
routes:
  - {{path: /**, scheme: rfc9421}}
"""
HOST = "api.example.com"
ORDER = '{"city":"杭州","items":[{"id":1}]}'
PLAIN = ["@method", "@path", "@query"]
WHOLE = ["@method", "@authority", "@target-uri"]
# URI scheme, method, target, body, covered components, verdict.
CASES = [
    ("https", "GET", "/orders", "", PLAIN, "ok"),
    ("https", "GET", "/a%20b?z=1&a=%E4%B8%AD+x&a", "", PLAIN, "ok"),
    ("https", "POST", "/orders?page=2", ORDER, [*WHOLE, "content-type"], "ok"),
    ("http", "PUT", "/orders/7", ORDER, WHOLE, "ok"),
    ("http", "DELETE", "/orders/7?a=1", "", ["@scheme", "@request-target", "@method"], "ok"),
    ("https", "GET", "/orders?q=a+b", "", ["@method", "@path", '"@query-param";name="q"'], "ok"),
    ("https", "GET", "/orders?page=2", "", ["@method", "@path"], "unsigned_content"),
]


@pytest.fixture(scope="module", params=["npm", "pypi"])
def signer(request, tmp_path_factory):
    """Installs the pinned package, and gives the command that signs with it."""
    folder = tmp_path_factory.mktemp(request.param) / "signer"
    shutil.copytree(Path(__file__).with_name("rfc9421"), folder)
    packages, python = ROOT / "scripts" / "install-packages.sh", folder / "venv" / "bin" / "python"
    *steps, command = {
        "npm": [
            [packages, "sdk-typescript"],
            ["npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund"],
            ["node", folder / "sign.mjs"],
        ],
        "pypi": [
            [packages, "sdk-python"],
            [sys.executable, "-m", "venv", "venv"],
            [python, "-m", "pip", "install", "--only-binary=:all:", "-r", "requirements.txt"],
            [python, folder / "sign.py"],
        ],
    }[request.param]
    for step in steps:
        subprocess.run(step, cwd=folder, timeout=600, check=True)
    return command


@pytest.mark.parametrize(
    ("algorithm", "app", "key"),
    [("hmac-sha256", "shared", SECRET), ("ed25519", "keyed", PRIVATE)],
    ids=["hmac", "ed25519"],
)
def test_their_requests_pass_once_and_unchanged(gateway, signer, algorithm, app, key):
    jobs = [
        {
            **{"algorithm": algorithm, "app": app, "key": key, "components": components},
            **{"method": method, "url": f"{scheme}://{HOST}{target}", "body": body},
            "headers": {"Host": HOST, "Content-Type": "application/json"},
        }
        for scheme, method, target, body, components, _ in CASES
    ]
    answers = subprocess.check_output(signer, input=json.dumps(jobs).encode(), timeout=60)
    for case, headers in zip(CASES, json.loads(answers), strict=True):
        _, method, target, body, _, verdict = case
        call = Request(method, target, headers, body)
        assert gateway.send(call.but(target="/other" + target)).verdict == "bad_signature", case
        if body:
            assert gateway.send(call.but(body=body.replace("1", "2"))).verdict == "bad_signature"
        assert gateway.send(call).verdict == verdict, case
        assert gateway.send(call).verdict == ("replayed" if verdict == "ok" else verdict), case
