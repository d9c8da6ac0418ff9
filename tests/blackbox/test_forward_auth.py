"""The forward-auth listener, asked directly in each proxy's manner."""

import functools
import json

import pytest
from support.client import Connection, Request, form_request, json_request
from support.program import BINARY, run
from support.proxies import APP, SITE, auth_port, identity, message_signed, site
from support.site import within_one_minute

STYLES = ["nginx", "caddy", "traefik", "envoy"]
STATING = {
    "nginx": ("X-Original-Method", "X-Original-URI"),
    "caddy": ("X-Forwarded-Method", "X-Forwarded-Uri"),
    "traefik": ("X-Forwarded-Method", "X-Forwarded-Uri"),
}
FORM = form_request("POST", "/params", "a=1&b=2")


def question(style, request):
    """What that proxy asks, configured as in the examples."""
    if style == "envoy":
        return request.plus({"X-Envoy-Auth-Partial-Body": "false"} if request.body else {})
    method, target = STATING[style]
    asked = request.plus({method: request.method, target: request.target})
    asked = asked.but(method="GET", target="/")
    if style == "nginx":
        return asked.but(body="").plus({"X-Original-Content-Length": len(request.body)})
    return asked.but(body="", target=f"/length/{len(request.body)}") if style == "caddy" else asked


def ask(gateway, asked):
    with Connection(auth_port(gateway)) as connection:
        return connection.send(asked)


@pytest.fixture(scope="module")
def gateways(module_launcher):
    @functools.cache
    def start(style, passes_body=True):
        passes_body &= style in ("traefik", "envoy")
        return module_launcher.serve(site(style, f"passes-body: {passes_body}"))

    return start


@pytest.mark.parametrize("style", STYLES)
def test_success_is_200_with_all_identity_headers(gateways, style):
    signed = ask(gateways(style), question(style, APP.header(Request("PUT", "/orders/7"))))
    assert signed.status == 200
    assert identity(signed) == ["partner", "header", "/orders/**", "partner"]
    opened = ask(gateways(style), question(style, Request("GET", "/open/a", {"X-Sign-App": "x"})))
    assert (opened.status, identity(opened)) == (200, ["", "", "", ""])


@pytest.mark.parametrize("style", STYLES)
def test_other_styles_headers_are_ignored(gateways, style):
    for method, target in set(STATING.values()) - {STATING.get(style)}:
        lying = Request("DELETE", "/mixed", {method: "GET", target: "/open/a"})
        assert ask(gateways(style), question(style, lying)).verdict == "missing_field"


@pytest.mark.parametrize("style", STATING)
def test_the_method_and_the_target_are_each_stated_once(gateways, style):
    asked = question(style, Request("GET", "/open/a"))
    for name in STATING[style]:
        value = asked.headers.get(name)
        missing = ask(gateways(style), asked.without(name).but(target="/open/a"))
        assert missing.verdict == "malformed_request"
        assert name in missing.json()["message"]
        assert ask(gateways(style), asked.plus({name: value})).verdict == "ambiguous_request"
        joined = asked.setting(name, f"{value}, {value}")
        assert ask(gateways(style), joined).verdict == "malformed_request"


@pytest.mark.parametrize("style", STYLES)
def test_only_nginx_has_its_statuses_mapped(gateways, style):
    assert ask(gateways(style), question(style, Request("GET", "/orders/7"))).status == 401
    response = ask(gateways(style), question(style, Request("GET", "/nowhere")))
    assert (response.status, response.verdict) == (403 if style == "nginx" else 404, "no_route")
    assert response.json()["code"] == 404


def test_a_broken_question_is_mapped_too(gateways):
    assert ask(gateways("nginx"), b"nonsense\r\n\r\n").status == 403


@pytest.mark.parametrize("style", ["traefik", "envoy"])
@pytest.mark.parametrize("passes_body", [True, False])
def test_a_body_that_is_passed_on_is_checked(gateways, style, passes_body):
    def verdict(request):
        return ask(gateways(style, passes_body), question(style, request)).verdict

    signed = APP.header(FORM, with_params=True)
    assert verdict(signed) == "ok"
    assert verdict(signed.but(body="a=1&b=3")) == "bad_signature"
    assert verdict(form_request("POST", "/mixed", "a=1")) == "ok"
    assert verdict(form_request("POST", "/mixed", "_method=DELETE")) == "ambiguous_request"
    bodiless = APP.header(
        Request("GET", "/params", {"X-Original-Content-Length": 0}), with_params=True
    )
    assert verdict(bodiless) == ("ok" if passes_body else "unsigned_content")


def test_traefik_states_the_host_in_a_header_of_its_own(gateways):
    signed = message_signed(json_request("POST", "/modern", {"a": [1]}, {"Host": "api.test"}))
    asked = question("traefik", signed)
    elsewhere = asked.plus({"X-Forwarded-Host": "other.test"})
    assert ask(gateways("traefik"), elsewhere).verdict == "bad_signature"
    stated = asked.without("Host").plus({"X-Forwarded-Host": "api.test"})
    assert ask(gateways("traefik"), stated).verdict == "ok"


def test_envoys_partial_body_is_refused(gateways):
    asked = APP.header(FORM, with_params=True).plus({"X-Envoy-Auth-Partial-Body": "true"})
    assert ask(gateways("envoy"), asked).verdict == "unsigned_content"


@pytest.mark.parametrize("length", ["", "0", "6", "8", "-7", "7x", "7, 7", str(2**64 + 7)])
def test_a_body_must_have_the_stated_length(gateways, length):
    asked = question("nginx", APP.header(FORM, with_params=True)).but(body=FORM.body)
    assert ask(gateways("nginx"), asked).verdict == "ok"
    misstated = asked.setting("X-Original-Content-Length", length)
    assert ask(gateways("nginx"), misstated).verdict == "unsigned_content"


@pytest.mark.parametrize("style", ["nginx", "caddy"])
def test_an_unstated_length_is_not_zero(gateways, style):
    asked = question(style, APP.header(Request("GET", "/params"), with_params=True))
    assert ask(gateways(style), asked).verdict == "ok"
    name = "X-Original-Content-Length"
    unstated = asked.without(name) if style == "nginx" else asked.but(target="/").plus({name: 0})
    assert ask(gateways(style), unstated).verdict == "unsigned_content"


@pytest.mark.parametrize(("path", "verdict"), [("/keyed/a", "ok"), ("/strict", "unsigned_content")])
def test_an_unseen_uncovered_body_passes_unless_the_route_is_strict(gateways, path, verdict):
    request = APP.accesskey(json_request("POST", path, {"a": 1}))
    assert ask(gateways("nginx"), question("nginx", request)).verdict == verdict


def test_nonces_limits_and_the_log_are_shared_with_the_main_listener(serve):
    gateway = serve(site("nginx"))
    request = APP.accesskey(Request("PUT", "/keyed/a"))
    assert ask(gateway, question("nginx", request)).verdict == "ok"
    assert gateway.send(request).verdict == "replayed"
    assert gateway.logged(verdict="ok", method="PUT", path="/keyed/a")["app"] == "partner"

    def attempt():
        limited = APP.header(Request("GET", "/limited"))
        gateway.send(limited)
        assert ask(gateway, question("nginx", limited)).verdict == "rate_limited"

    within_one_minute(attempt)


def test_with_no_upstream_the_main_listener_serves_no_route_and_uses_no_nonce(gateways):
    request = APP.accesskey(Request("GET", "/keyed/a"))
    assert gateways("nginx").send(request).verdict == "no_route"
    assert ask(gateways("nginx"), question("nginx", request)).verdict == "ok"


def check(tmp_path, config):
    (tmp_path / "saltgate.yaml").write_text(config)
    return run(BINARY, "check", "--json", "--config", tmp_path / "saltgate.yaml")


@pytest.mark.parametrize(
    ("block", "cure"),
    [
        ("", "needs a `style`"),
        ("{listen: 8082}", "needs a `style`"),
        ("{style: apache}", "traefik"),
        ("{style: nginx, passes-body: true}", "remove it"),
    ],
)
def test_a_bad_block_is_an_error(tmp_path, block, cure):
    done = check(tmp_path, f"{SITE}forward-auth: {block}\n")
    assert done.returncode != 0
    assert cure in done.stderr


def test_check_warns_of_what_cannot_be_honoured(tmp_path):
    def warnings(config):
        found = json.loads(check(tmp_path, config).stdout)["warnings"]
        return {it["name"] for it in found if it["name"].startswith(("forward_auth", "no_up"))}

    demanding = SITE.replace("front-end: true", "origins: ['https://a.test']")
    demanding += "  - {path: /signed, scheme: appid, hide-credentials: true}\n"
    assert warnings(demanding + "forward-auth: {listen: '0.0.0.0:8082', style: nginx}") == {
        f"forward_auth_{name}" for name in ("exposed", "cors", "body", "response", "credentials")
    }
    assert warnings(demanding) == {"no_upstream"}
    assert warnings(site("envoy", "passes-body: true")) == set()
