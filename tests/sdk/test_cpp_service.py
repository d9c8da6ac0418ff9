"""examples/in-process, built outside the tree against the installed package, and called."""

import shutil
import subprocess

import pytest
from support.client import Connection, Request, form_request
from support.program import ROOT
from support.signers import App

SHOP = App("shop", "the-shop's-secret")
ORDERS = Request("GET", "/api/orders")
PAYMENT = form_request("POST", "/api/payments", "amount=5")


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    folder = tmp_path_factory.mktemp("in-process")
    shutil.copytree(ROOT / "examples" / "in-process", folder / "source")
    for command in (
        [ROOT / "scripts" / "install-packages.sh", "sdk-cpp"],
        [ROOT / "sdk" / "cpp" / "run.sh", "install", folder / "prefix"],
        ["cmake", "-S", "source", "-B", "build", "-GNinja", f"-DCMAKE_PREFIX_PATH={folder}/prefix"],
        ["cmake", "--build", "build"],
    ):
        subprocess.run(command, cwd=folder, timeout=900, check=True)
    return folder / "build" / "orders_service"


@pytest.fixture
def secrets(tmp_path):
    file = tmp_path / "secrets"
    file.write_text(f"{SHOP.code} {SHOP.secret}\n")
    return file


@pytest.fixture
def send(program, secrets):
    with subprocess.Popen([program, secrets], stdout=subprocess.PIPE, text=True) as service:

        def call(request):
            with Connection(port) as connection:
                return connection.send(request)

        try:
            port = int(service.stdout.readline().rpartition(":")[2])
            yield call
        finally:
            service.kill()


def test_the_handler_is_given_the_verified_caller(send):
    assert send(SHOP.header(ORDERS)).body == b"orders of shop"
    once = SHOP.accesskey(ORDERS)
    assert [send(once).verdict, send(once).verdict] == ["ok", "replayed"]
    refused = send(ORDERS)
    assert (refused.status, refused.json()["error"]) == (401, "missing_field")


def test_an_appid_response_is_signed(send):
    answer = send(SHOP.appid(ORDERS, nonce="abc")).json()
    signature = answer.pop("sign")
    assert answer == {"code": 0, "msg": "ok", "data": "orders of shop", "nonce": "abc"}
    assert signature == SHOP.appid_signature([(name, str(value)) for name, value in answer.items()])


def test_routes_override_their_group(send):
    assert send(Request("GET", "/api/health")).body == b"up"
    assert send(SHOP.header(PAYMENT)).verdict == "bad_signature"
    signed = SHOP.header(PAYMENT, with_params=True)
    assert send(signed.but(body="amount=9")).verdict == "bad_signature"
    assert send(signed).body == b"shop paid 5"


def test_a_multipart_body_does_not_slip_past(send):
    signed = SHOP.header(Request("POST", "/api/payments?amount=5"), with_params=True)
    body = '--b\r\nContent-Disposition: form-data; name="to"\r\n\r\nother\r\n--b--\r\n'
    added = signed.setting("Content-Type", "multipart/form-data; boundary=b").but(body=body)
    assert send(added).verdict == "unsigned_content"


def test_secrets_come_from_the_service_each_time(send, secrets):
    secrets.write_text("shop renewed\n")
    assert send(SHOP.header(ORDERS)).verdict == "bad_signature"
    assert send(App("shop", "renewed").header(ORDERS)).verdict == "ok"
    secrets.unlink()
    assert send(SHOP.header(ORDERS)).verdict == "unavailable"
