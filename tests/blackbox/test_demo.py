"""`saltgate demo`: what it prints works, and so does its page in a real browser."""

import json
import os
import signal
import stat

import pytest
from support.browser import Browser
from support.client import Request, form_request, json_request
from support.issuing import SIGN, ask
from support.program import ROOT, free_port, run
from support.signers import App, now_ms
from support.waiting import wait_for


class Demo:
    def __init__(self, launcher, temporary, *arguments, env=None, stdout=None):
        self.temporary = temporary
        env = {"TMPDIR": str(temporary), **(env or {})}
        self.program = launcher.program(
            "demo", "--listen", "127.0.0.1:0", *arguments, env=env, stdout=stdout
        )
        (self.dotenv,) = temporary.glob("*/.env")
        self.settings = dict(line.split("=", 1) for line in self.dotenv.read_text().splitlines())
        self.partner = App(self.settings["ACCESS_KEY_ID"], self.settings["SECRET_KEY"])

    def printed(self, start):
        lines = map(str.strip, self.program.stdout.splitlines())
        (line,) = (line for line in lines if line.startswith(start))
        return line

    @property
    def link(self):
        """The first address that it prints."""
        return next(word for word in self.program.stdout.split() if word.startswith("http://"))

    def call(self, request):
        return self.program.send(self.partner.accesskey(request))

    def orders(self):
        return self.call(Request("GET", "/api/orders")).json()["data"]


@pytest.fixture(scope="module")
def demo(module_launcher, tmp_path_factory):
    awkward = tmp_path_factory.mktemp("demo") / "it's a $folder"
    awkward.mkdir()
    return Demo(module_launcher, awkward)


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with Browser(tmp_path_factory.mktemp("browser")) as browser:
        yield browser


def shell(line):
    result = run("sh", "-c", line)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def test_the_curl_line_works_again_and_again(demo):
    line = demo.printed("curl ")
    assert [shell(line)["data"]["id"] for _ in range(2)] == [1001, 1001]
    assert shell(line.replace("Sign-sign: ", "Sign-sign: 00"))["error"] == "bad_signature"
    old = demo.partner.header(Request("GET", "/api/orders/1001"), time=now_ms() - 23 * 3_600_000)
    assert demo.program.send(old).verdict == "ok"


def test_the_call_line_works(demo):
    assert shell(demo.printed("(cd "))["data"][0]["id"] == 1001


def test_the_three_steps_script_works(demo):
    result = run(ROOT / "examples/three-steps.sh", demo.program.url, "shop-page", "/api/checkout")
    assert json.loads(result.stdout)["data"]["placedBy"] == "shop-page"


@pytest.mark.parametrize("scheme", ["header", "appid", "accesskey"])
def test_the_partner_may_use_any_scheme(demo, scheme):
    for target in ("/api/orders", "/api/orders/1002"):
        call = getattr(demo.partner, scheme)(Request("GET", target))
        assert b"Salt cellar" in demo.program.send(call).body


def test_the_secret_is_in_a_private_file_alone(demo):
    assert stat.S_IMODE(demo.dotenv.stat().st_mode) == 0o600
    assert str(demo.dotenv) in demo.program.stdout
    assert demo.settings["API_BASE_URL"] == demo.program.url
    assert demo.partner.secret not in demo.program.stdout + demo.program.stderr
    assert "verdict" not in demo.program.stdout, "log lines would push the guide off the screen"


def test_the_api_is_protected(demo):
    for target in ("/api/orders", "/api/orders/1001"):
        assert demo.program.get(target).verdict == "missing_field"
        for app in ("partner", "shop-page"):
            assert ask(demo.program, SIGN, {"appCode": app, "path": target}).status == 401
    assert demo.program.get("/demo/orders").status == 404


def test_the_api_checks_orders_and_keeps_few(demo):
    for bad in ("item=salt", "item=&quantity=1", "item=%FF&quantity=1", "item=a&quantity=1.5"):
        assert demo.call(form_request("POST", "/api/orders", bad)).verdict == 400
    assert demo.call(json_request("POST", "/api/orders", "{")).verdict == 400
    for _ in range(60):
        placed = demo.call(form_request("POST", "/api/orders", "item=a+b%2B&quantity=3")).json()
    orders = demo.orders()
    assert (len(orders), orders[0]["id"], orders[-1]) == (50, 1001, placed["data"])
    assert placed["data"]["item"] == "a b+"
    assert demo.call(Request("GET", "/api/orders/1004")).verdict == 404


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_each_run_has_its_own_secret_and_leaves_nothing(demo, launcher, tmp_path, how):
    another = Demo(launcher, tmp_path)
    assert another.partner.secret != demo.partner.secret
    assert another.program.stop(how) == 0
    assert list(tmp_path.iterdir()) == []


def test_the_page_is_served_whole_under_a_strict_policy(demo):
    for file in [*(ROOT / "src/cli/demo/page").iterdir(), ROOT / "sdk/browser/saltgate.js"]:
        assert demo.program.get(f"/demo/{file.name}").body == file.read_bytes()
    policy = demo.program.get("/").headers.get("Content-Security-Policy")
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy


def press(browser, button, step, verdict):
    browser.click(f"#{button}")
    wait_for(lambda: browser.text(f"#{step}-exchange .verdict") == verdict, f"{button}: {verdict}")


def test_the_page_walks_through_the_steps_and_shows_both_refusals(demo, browser):
    item = "<img src=x> 盐"
    browser.resize(360, 800)
    browser.open(demo.printed(f"{demo.program.url}/"))
    browser.type("#item", item)
    press(browser, "salt", "salt", "200 ok")
    press(browser, "sign", "sign", "200 ok")
    press(browser, "tamper", "cheat", "401 bad_signature")
    press(browser, "call", "call", "200 ok")
    press(browser, "replay", "cheat", "401 replayed")
    press(browser, "sign", "sign", "401 salt_used")

    assert [order["quantity"] for order in demo.orders() if order["item"] == item] == [2]
    assert item in browser.text("#call-exchange .answer")
    assert browser.text("main img") is None
    assert browser.evaluate("return document.documentElement.scrollWidth") <= 360
    assert [message for message in browser.console() if "status of 401" not in message] == []


def test_the_page_says_when_the_demo_has_ended(launcher, tmp_path, browser):
    program = Demo(launcher, tmp_path).program
    browser.open(program.url)
    program.stop()
    browser.click("#salt")
    assert "did not answer" in wait_for(lambda: browser.text(".problem"), "the notice")
    browser.console()


def test_the_first_link_opens_the_console_on_an_hour_of_real_calls(launcher, tmp_path, browser):
    port = free_port()
    # The sample calls must not follow a proxy, here one that is not there.
    proxy = {"http_proxy": f"http://127.0.0.1:{free_port()}"}
    demo = Demo(launcher, tmp_path, "--admin-listen", f"127.0.0.1:{port}", env=proxy)
    assert demo.link.startswith(f"http://127.0.0.1:{port}/#token=")
    assert demo.link.split("=")[1] not in demo.program.stderr
    browser.resize(1280, 800)
    browser.open(demo.link)
    assert int(wait_for(lambda: browser.text("#accepted"), "the overview")) > 200
    busy = "return document.querySelectorAll('.chart .accepted:not([height=\"0\"])').length"
    assert browser.evaluate(busy) > 50
    for shown in ("brinewell", "bad_signature", "expired", "replayed", "path_not_permitted"):
        assert shown in browser.text(".columns")

    browser.click("nav [href='#refusals']")
    wait_for(lambda: browser.text("tbody"), "the refusals")
    browser.type("[name=search]", "tidepan")
    wait_for(lambda: "brinewell" not in browser.text("tbody"), "the search")
    browser.click("[name=Diagnose]")
    assert wait_for(lambda: browser.text(".mistake code"), "the diagnosis") == "secret_newline"
    assert browser.console() == []


def test_a_desktop_gets_a_private_file_that_leads_to_the_console(launcher, tmp_path, browser):
    opener, asked = tmp_path / "xdg-open", tmp_path / "asked"
    opener.write_text(f'#!/bin/sh\necho "$@" >> "{asked}"\n')
    opener.chmod(0o700)
    env = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "DISPLAY": "none", "WAYLAND_DISPLAY": ""}
    screen, terminal = os.openpty()

    def start(name, env, stdout):
        (tmp_path / name).mkdir()
        return Demo(launcher, tmp_path / name, env=env, stdout=stdout)

    try:
        start("piped", env, None)
        start("server", {**env, "DISPLAY": ""}, terminal)
        file = start("desktop", env, terminal).dotenv.with_name("console.html")
        assert wait_for(lambda: asked.exists() and asked.read_text(), "xdg-open") == f"{file}\n"
    finally:
        os.close(terminal)
        os.close(screen)
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    browser.open(file.as_uri())
    assert wait_for(lambda: browser.text("#stores"), "the overview") == "Healthy"
