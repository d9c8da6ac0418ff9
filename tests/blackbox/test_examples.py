"""Every file of examples/ does what its comments say."""

import json

import pytest
from support.client import Request, json_request
from support.issuing import SIGN, ask, get_salt
from support.program import ROOT, run
from support.signers import App

EXAMPLES = ROOT / "examples"
SECRET = "5f1c0e7a9b3d48e2a6c4f80d17b95e3a"
ORDERS = Request("GET", "/api/orders?page=2")
LEVELS = ["backend", "basic", "standard", "high"]
SCHEMES = ["header", "appid", "accesskey", "rfc9421"]


@pytest.fixture
def example(serve):
    return lambda name: serve((EXAMPLES / f"{name}.yaml").read_text(), env={"APP_SECRET": SECRET})


def three_steps(gateway, *arguments):
    return run(EXAMPLES / "three-steps.sh", gateway.url, *arguments)


def test_no_configuration_goes_untested_or_unlisted():
    tested = {f"level-{name}.yaml" for name in LEVELS} | {f"scheme-{name}.yaml" for name in SCHEMES}
    tested.add("login-check.yaml")  # By test_login_check.py.
    assert {file.name for file in EXAMPLES.glob("*.yaml")} == tested
    assert all(f"({name})" in (EXAMPLES / "README.md").read_text() for name in tested)


@pytest.mark.parametrize(
    ("level", "without_salt", "salt_again"),
    [
        ("basic", "ok", "ok"),
        ("standard", "salt_required", "ok"),
        ("high", "salt_required", "salt_used"),
    ],
)
def test_front_end_levels(example, upstream, level, without_salt, salt_again):
    gateway = example(f"level-{level}")
    result = three_steps(gateway)
    assert (result.returncode, result.stdout) == (0, '{"served":true}\n'), result.stderr
    assert json.loads(upstream.last.body) == {"item": "Flake salt", "quantity": 2}

    assert ask(gateway, SIGN, {"appCode": "shop", "path": "/api/orders"}).verdict == without_salt
    salt = get_salt(gateway, "shop", "/api/orders")
    assert [ask(gateway, SIGN, salt).verdict for _ in range(2)] == ["ok", salt_again]


def test_the_script_sends_the_order_as_it_was_typed(example, upstream):
    order = '{"item": "盐 \\"$HOME\\" \\\\n", "id": 9007199254740993, "price": 1.50}'
    result = three_steps(example("level-high"), "shop", "/api/orders", order)
    assert result.returncode == 0, result.stderr
    assert upstream.last.body.decode() == order


def test_level_backend(example):
    gateway = example("level-backend")
    assert gateway.send(App("billing", SECRET).header(ORDERS)).verdict == "ok"
    result = three_steps(gateway, "billing")
    assert (result.returncode, result.stdout) == (1, "")
    assert "issuing_not_allowed" in result.stderr


def test_scheme_header(example):
    gateway, partner = example("scheme-header"), App("partner", SECRET)
    call = partner.header(ORDERS, with_params=True)
    assert [gateway.send(call).verdict for _ in range(2)] == ["ok", "replayed"]
    call = partner.header(Request("GET", "/api/orders/7"), path="/api/orders/{orderId}")
    assert gateway.send(call).verdict == "ok"
    assert gateway.send(call.but(target="/api/orders/export")).verdict == "path_not_permitted"
    assert gateway.get("/health").verdict == "ok"


def test_scheme_appid(example):
    partner = App("partner", SECRET)
    reply = partner.signed_response(example("scheme-appid").send(partner.appid(ORDERS)))
    assert (reply["code"], reply["data"]) == (0, '{"served":true}')


def test_scheme_accesskey(example):
    gateway, partner = example("scheme-accesskey"), App("partner", SECRET, "hmac-sha256", "web")
    assert gateway.send(partner.accesskey(ORDERS)).verdict == "ok"
    uncovered = partner.accesskey(json_request("POST", "/api/orders", {"item": "salt"}))
    assert gateway.send(uncovered).verdict == "unsigned_content"
