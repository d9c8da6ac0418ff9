"""The front-end client in Chromium, on a page whose origin is not the gateway's."""

import json

import pytest
from support.browser import Browser
from support.client import Request
from support.program import ROOT
from support.signers import App, now_ms
from support.upstream import Upstream

WEB = App("web", "web-secret-5d1e70c3b8")
ROUTES = [
    {"path": "/api/basic"},
    {"path": "/api/standard", "level": "standard"},
    {"path": "/api/high", "level": "high"},
    {"path": "/api/once", "level": "standard", "single-use": True},
    {"path": "/api/params/**", "with-params": True},
    {"path": "/api/backend", "level": "backend"},
    {"path": "/api/mixed", "methods": ["GET"]},
    {"path": "/api/mixed", "methods": ["POST"], "single-use": True},
]
# `steps` names each request, with its refusal. `meddle` may change one before it leaves.
PRELUDE = """
const [baseUrl, given] = arguments;
return import("/saltgate.js").then(async ({ SaltgateClient, fetchTransport }) => {
  const NAMES = { "dynamic-salt/generate": "salt", "generate": "sign" };
  const steps = [];
  let meddle = () => {};
  const transport = async (request) => {
    const step = NAMES[request.url.split("/api/sign/")[1]] ?? "call";
    meddle(step, request);
    const answer = await fetchTransport(request);
    steps.push([step, answer.headers["x-sign-error"]].filter(Boolean).join(":"));
    return answer;
  };
  const taken = () => steps.splice(0).join(" ");
  const client = new SaltgateClient({ baseUrl, app: "web", transport });
  const call = (what) => client.request(what).then((a) => a.status, (e) => e.error ?? e.name);
"""


@pytest.fixture(scope="module")
def site():
    def script(call):
        if call.request.target == "/saltgate.js":
            module = (ROOT / "sdk/browser/saltgate.js").read_bytes()
            call.reply(module, headers={"Content-Type": "text/javascript"})
        else:
            call.reply("<!doctype html><title>Shop</title>", headers={"Content-Type": "text/html"})

    server = Upstream()
    server.script = script
    yield server
    server.close()


@pytest.fixture(scope="module")
def logins():
    server = Upstream()
    server.script = lambda call: call.reply(
        status=200 if "member=yes" in (call.request.headers.get("Cookie") or "") else 401
    )
    yield server
    server.close()


@pytest.fixture(scope="module")
def gateway(module_launcher, module_upstream, site, logins):
    app = {"app-code": "web", "secret-key": WEB.secret, "permit-paths": "/api/**"}
    app |= {"front-end": True, "origins": [site.url]}
    members = app | {"app-code": "members", "login-check": logins.url}
    config = {"sign": {"local-apps": [app, members]}, "routes": ROUTES}
    return module_launcher.serve(json.dumps(config), upstream=module_upstream)


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with Browser(tmp_path_factory.mktemp("browser")) as browser:
        yield browser


@pytest.fixture
def page(browser, site, gateway, upstream):
    browser.open(site.url)
    return lambda script, given=None, url=gateway.url: browser.evaluate(
        PRELUDE + script + "});", url, given
    )


@pytest.mark.parametrize(
    ("path", "later"),
    [
        ("/api/basic", "call"),
        ("/api/standard", "call"),
        ("/api/once", "sign call"),
        ("/api/high", "salt sign call"),
    ],
)
def test_it_reuses_only_what_may_be_reused(page, upstream, site, path, later):
    script = """
      const rounds = [];
      while (rounds.length < 3) rounds.push([await call({ path: given, json: { a: 1 } }), taken()]);
      return rounds;"""
    assert page(script, path) == [[200, "salt sign call"], [200, later], [200, later]]
    assert [seen.headers.get("Origin") for seen in upstream.requests] == [site.url] * 3


@pytest.mark.parametrize(
    ("path", "salts", "signatures"), [("standard", 0, 0), ("once", 0, 5), ("high", 5, 5)]
)
def test_concurrent_calls_spend_nothing_twice(page, upstream, path, salts, signatures):
    script = """
      const burst = () => Promise.all([1, 2, 3, 4, 5].map(() => call({ path: `/api/${given}` })));
      return [await burst(), steps.splice(0), await burst(), steps];"""
    first, _, second, steps = page(script, path)
    assert first + second == [200] * 10
    assert [steps.count(step) for step in ("salt", "sign", "call")] == [salts, signatures, 5]
    assert not [step for step in steps if ":" in step]
    assert len(upstream.requests) == 10


def test_each_method_has_its_own_rule(page):
    script = """
      for (const method of ["GET", "GET", "POST", "POST", "GET", "POST"]) {
        await call({ method, path: "/api/mixed" });
      }
      return steps.filter((step) => step.startsWith("call"));"""
    assert page(script) == ["call"] * 6


def test_it_renews_once_for_all_and_needs_no_right_clock(page):
    script = """
      let now = 5;
      Date.now = () => now;
      const get = () => call({ path: "/api/standard" });
      await get(); await get(); taken();
      now += 26 * 60000;
      await get();
      const early = taken();
      now += 2 * 60000;
      return [early, await Promise.all([get(), get(), get()]), taken()];"""
    assert page(script) == ["call", [200] * 3, "sign call call call"]


@pytest.mark.parametrize(("times", "verdict", "last"), [(1, 200, ""), (9, "expired", ":expired")])
def test_an_expired_call_is_sent_once_more(page, upstream, times, verdict, last):
    old = WEB.header(Request("GET", "/api/basic"), time=now_ms() - 3_600_000)
    headers = {name: old.headers.get(name) for name in ("Sign-time", "Sign-sign")}
    script = """
      meddle = (step, { headers }) =>
        step === "call" && given.times-- > 0 && Object.assign(headers, given.headers);
      return [await call({ path: "/api/basic" }), taken()];"""
    steps = f"salt sign call:expired sign call{last}"
    assert page(script, {"times": times, "headers": headers}) == [verdict, steps]
    assert len(upstream.requests) == (verdict == 200)


def test_a_refused_salt_is_replaced(page):
    script = """
      meddle = (step, request) => {
        if (steps.length === 1) request.body = request.body.replace('Time":1', 'Time":2');
      };
      return [await call({ path: "/api/standard" }), taken()];"""
    assert page(script) == [200, "salt sign:bad_salt salt sign call"]


def test_what_may_have_been_served_is_not_sent_again(page, upstream):
    upstream.answer('{"error":"expired"}', 401)
    assert page('return [await call({ path: "/api/high" }), taken()];') == [401, "salt sign call"]
    script = """
      const twice = async (request) => {
        const answer = await transport(request);
        if (!request.url.endsWith("/high")) return answer;
        return given ? transport(request) : Promise.reject(new Error("lost"));
      };
      const other = new SaltgateClient({ baseUrl, app: "web", transport: twice });
      return other.request({ path: "/api/high" }).catch((e) => e.error ?? e.message);"""
    assert [page(script, True), page(script, False)] == ["replayed", "lost"]
    assert len(upstream.requests) == 3


def test_the_bytes_sent_are_the_bytes_signed(page, upstream):
    text = '{"id": 123456789012345678901, "p":1.50, "e":1e2, "n":null, "o":{"a":["}"]}, "t":true}'
    script = """
      const path = "/api/params/盐 *";
      const odd = { "城 市": "😀 +*~&=%'", zero: 0, no: false, empty: "", path: "x", time: 1 };
      const verdicts = [];
      for (const what of [
        { json: given, query: { q: "a b", p: "1.50" } },
        { json: { id: 2n ** 64n + 1n, deep: [1n] } },
        { json: given, query: { k: [2, 1] } },
        { form: { ...odd, k: ["b", "a"] }, query: { zero: 0 } },
        { query: odd },
        { json: odd },
      ]) verdicts.push(await call({ path, ...what }));
      return [verdicts, steps.filter((step) => step.includes(":"))];"""
    assert page(script, text) == [[200] * 6, []]
    assert upstream.requests[0].body == text.encode()
    assert upstream.requests[1].body == b'{"id":18446744073709551617,"deep":[1]}'


def test_refusals_and_bad_calls_are_named(page, upstream):
    script = """
      meddle = (step, request) => step === "call" && (request.body = '{"a":2}');
      return [
        await call({ path: "/api/high", json: { a: 1 } }),
        await call({ path: "/api/high", json: { a: 2, b: [] } }),
        await call({ path: "/api/backend" }),
        await call({ path: "/api/basic?a=1" }),
      ];"""
    assert page(script) == ["bad_signature", "unsigned_content", "issuing_not_allowed", "TypeError"]
    assert not upstream.requests


@pytest.mark.parametrize("order", [{"n": 1, "items": [{"sku": "]}", "count": 2}, {}]}, [[2], "a"]])
def test_an_order_passes_only_as_it_was_issued(page, upstream, order):
    script = """
      const order = () => call({ path: "/api/high", json: given });
      const honest = await order();
      meddle = (step, request) => step === "call" && (request.body = request.body.replace(2, 3));
      return [honest, await order()];"""
    assert page(script, order) == [200, "unsigned_content"]
    assert [json.loads(seen.body) for seen in upstream.requests] == [order]


def test_a_login_cookie_opens_a_guarded_app(page, upstream):
    script = """
      const issuing = { credentials: "include" };
      const members = new SaltgateClient({ baseUrl, app: "members", issuing });
      const order = () => members.request({ path: "/api/high", json: { items: [1] } })
        .then((answer) => answer.status, (failure) => failure.error);
      const verdicts = [await order()];
      document.cookie = "member=yes";
      verdicts.push(await order());
      document.cookie = "member=; max-age=0";
      return [...verdicts, await order()];"""
    assert page(script) == ["issuing_not_allowed", 200, "issuing_not_allowed"]
    assert len(upstream.requests) == 1


def test_another_transport_needs_no_web_api(page):
    script = """
      window.fetch = window.URL = window.URLSearchParams = window.Headers = undefined;
      window.TextEncoder = window.performance = undefined;
      const xhr = ({ method, url, headers, body }) => new Promise((resolve) => {
        const request = new XMLHttpRequest();
        request.open(method, url);
        for (const pair of Object.entries(headers)) request.setRequestHeader(...pair);
        request.onload = () => resolve({ status: request.status, body: request.responseText });
        request.send(body);
      });
      const other = new SaltgateClient({ baseUrl, app: "web", transport: xhr });
      const order = { path: "/api/high", query: { a: "盐" }, form: { b: 1 } };
      return (await other.request(order)).body;"""
    assert page(script) == '{"served":true}'


def test_the_login_goes_to_the_issuing_endpoints_alone(page, gateway):
    def relay(call):
        call.read_body()
        answer = gateway.send(call.request)
        cors = {name: value for name, value in answer.headers if name.startswith("Access-")}
        call.reply(answer.body, answer.status, cors)

    script = """
      document.cookie = "session=7";
      const issuing = { credentials: "include", headers: () => ({ Authorization: "Bearer t" }) };
      const other = new SaltgateClient({ baseUrl, app: "web", issuing });
      return (await other.request({ path: "/api/high" })).status;"""
    proxy = Upstream()
    proxy.script = relay
    try:
        assert page(script, url=proxy.url) == 200
    finally:
        proxy.close()
    sent = [each.headers for each in proxy.requests if each.method != "OPTIONS"]
    logins = [(headers.get("Cookie"), headers.get("Authorization")) for headers in sent]
    assert logins == [("session=7", "Bearer t")] * 2 + [(None, None)]
