"""The web console, in a real browser, against a real gateway."""

from urllib.parse import quote

import pytest
from support.browser import Browser
from support.client import Connection, Request
from support.console import ADMIN, TOKEN, Console
from support.program import BINARY, ROOT, run
from support.signers import App
from support.site import BASICS, caller, database_config, grant, local_config
from support.site import app as app_row
from support.waiting import wait_for

MARKUP = "<img src=x onerror=alert(1)>"
AWKWARD = 'o\'b "q" $(touch made) `touch made` \\n'
ENTER, ESCAPE = "\ue007", "\ue00c"
PAGES = ("overview", "apps", "routes", "refusals", "explain", "audit")


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with Browser(tmp_path_factory.mktemp("browser")) as browser:
        yield browser


@pytest.fixture
def start(serve, browser, tmp_path):
    """`start(config)` gives a Console. Afterwards, the browser must have had no complaint."""
    expected = []

    def start(config=None, expect=(), **settings):
        expected.extend(expect)
        url = f"sqlite:{tmp_path / 'saltgate.db'}"
        config = config or database_config(url, routes=None, admin=ADMIN, **settings)
        return Console(serve(config), browser)

    browser.resize(1280, 900)
    yield start
    assert browser.text("main img[src=x], dialog img") is None
    browser.open("about:blank")
    assert [line for line in browser.console() if not any(e in line for e in expected)] == []


def test_signing_in_and_out(start, browser):
    console = start(expect=["status of 401"])
    browser.open(console.url)
    for wrong in ("not-the-token", "令牌"):
        browser.type("[name=token]", wrong + ENTER)
        console.shows("[role=alert]", "not accepted")
        browser.open(console.url)
    browser.type("[name=token]", TOKEN + ENTER)
    console.shows("main", "No calls in the last hour")
    browser.open(f"{console.url}#apps")
    browser.evaluate("location.reload()")
    console.shows(".empty", "No apps yet")
    console.click("#sign-out")
    console.shows("#sign-in")
    assert browser.evaluate("return sessionStorage.length + localStorage.length") == 0

    browser.open(f"{console.url}#token={quote(TOKEN)}")
    console.shows("#stores", "Healthy")
    assert browser.evaluate("return location.href") == console.url


def test_an_app_from_onboarding_to_deletion(start, browser):
    console = start()
    for path in ("/orders", "/stock"):
        console.api("POST", "routes", {"path": path})
    console.api("POST", "routes", {"path": "/open", "scheme": "none"})
    console.sign_in("apps")
    app = console.onboard("Brinewell Grocers", ["/orders"], daily_limit="500")
    assert app.code == "brinewell-grocers"
    console.click("#copy-secret")
    console.shows("#copy-secret", "Copied")
    browser.type("dialog [name=path]", ESCAPE)
    console.click("#close")
    console.lacks("dialog")
    assert app.secret not in browser.evaluate("return document.body.outerHTML")
    console.becomes("ok", app)
    console.becomes("path_not_permitted", app, "/stock")

    console.click("[name=Edit]")
    console.fill(app_name="Brinewell")
    console.tick("/stock")
    console.tick("/orders")
    assert browser.text("dialog [value='/open']") is None
    console.submit()
    console.becomes("path_not_permitted", app)
    console.becomes("ok", app, "/stock")
    record = console.api("GET", f"app?app-code={app.code}")
    assert (record["app-name"], record["daily-limit"]) == ("Brinewell", 500)

    console.click("[name=Rotate]")
    console.click("[name=grace] [value='0s']")
    console.submit()
    rotated = App(app.code, console.shows("#secret"))
    console.shows("#dotenv", rotated.secret)
    console.click("#close")
    console.becomes("bad_signature", app, "/stock")
    for action, verdict in (("Disable", "app_disabled"), ("Enable", "ok")):
        console.click(f"[name={action}]")
        console.submit()
        console.becomes(verdict, rotated, "/stock")

    console.click("[name=Delete]")
    console.click("#cancel")
    assert console.api("GET", "apps")["total"] == 1
    console.click("[name=Delete]")
    console.submit()
    console.shows(".empty", "No apps yet")
    console.go("audit")
    log = console.shows("tbody")
    assert all(action in log for action in ("create", "change", "rotate", "delete"))
    assert app.secret not in log
    assert rotated.secret not in log


@pytest.mark.parametrize("code", ["plain", AWKWARD, AWKWARD.replace("'", "")])
def test_the_snippets_work_for_every_scheme(start, browser, upstream, tmp_path, code):
    console = start(sign={"signature": {"algorithm": "sha1"}} if code == "plain" else None)
    routes = {
        "/rfc/{id}": {"scheme": "rfc9421"},
        "/header/**": {},
        "/high": {"level": "high"},
        "/appid": {"scheme": "appid", "sign-response": False},
        "/it's/$(touch made)/盐,1": {"scheme": ["accesskey", "appid"]},
    }
    for path, settings in routes.items():
        console.api("POST", "routes", {"path": path, **settings})
    console.sign_in("apps")
    app = console.onboard(AWKWARD, routes, app_code=code)
    assert sorted(grant["path"] for grant in console.api("GET", "grants")["items"]) == sorted(
        routes
    )
    assert console.api("GET", "apps")["items"][0]["algorithm"] == "hmac-sha256"
    console.becomes("bad_signature", app, quote("/it's/$(touch made)/盐,1"), "accesskey")
    app = App(app.code, app.secret, "hmac-sha256")
    console.becomes("ok", app, quote("/it's/$(touch made)/盐,1"), "accesskey")

    upstream.reset()
    for choice in range(1, 7):
        console.click(f"[name=route] :nth-child({choice})")
        assert console.run_snippets(tmp_path) == []
    schemes = ["rfc9421", "header", "header", "appid", "accesskey", "appid"]
    seen = [request.headers.get("X-Sign-Scheme") for request in upstream.requests]
    assert seen == [scheme for scheme in schemes for _ in range(2)]


def test_the_snippets_follow_an_apps_own_algorithm_and_channel(start, tmp_path):
    console = start()
    console.api("POST", "routes", {"path": "/api/keyed", "scheme": "accesskey"})
    settings = {"algorithm": "hmac-sha256", "channel-id": "web shop", "permit-paths": "/api/**"}
    console.api("POST", "apps", {"app-code": "old", **settings})
    console.sign_in("apps")
    console.click("[name=Rotate]")
    console.submit()
    assert console.run_snippets(tmp_path) == []


def test_an_app_for_older_clients_can_have_md5(start, tmp_path):
    console = start()
    console.api("POST", "routes", {"path": "/old", "scheme": "appid"})
    console.sign_in("apps")
    console.click("#new")
    console.fill(app_name="Old")
    console.tick("/old")
    console.click("[name=algorithm] [value=md5]")
    console.submit()
    console.shows("#dotenv")
    console.becomes("ok", App("old", console.shows("#secret")), "/old", "appid")
    assert console.run_snippets(tmp_path) == []


def test_a_declared_scheme_gets_a_command_and_no_script(start, browser):
    fields = {"app": "mch_id", "time": "ts", "nonce": "nonce_str", "signature": "sign"}
    rule = {"fields": fields, "template": "{params}&key={secret}", "algorithm": "md5"}
    console = start(schemes={"own": rule})
    console.api("POST", "routes", {"path": "/own", "scheme": "own"})
    console.sign_in("apps")
    console.onboard("Own", ["/own"])
    assert browser.text("#python") is None
    folder = console.gateway.folder
    (folder / ".env").write_text(console.shows("#dotenv"))
    words = console.shows("#command").split()[1:]
    wait_for(lambda: run(BINARY, *words, cwd=folder).returncode == 0, "the call to pass")


def test_the_overview_shows_quota_and_a_store_that_is_down(start, redis):
    rows = [*BASICS, app_row("metered", daily_limit=4), grant("metered", "/**")]
    console = start(local_config(rows, admin=ADMIN, redis=redis.url()), expect=["status of 503"])
    console.becomes("ok", caller("metered"))
    console.sign_in()
    console.shows(".columns", "metered1 of 4")
    redis.kill()
    console.becomes("unavailable", caller("metered"))
    wait_for(lambda: not all(s["healthy"] for s in console.api("GET", "status")["stores"]), "down")
    console.go("apps")
    console.go("overview")
    console.shows(".tiles", "redis is down")
    console.shows(".columns [role=alert]")
    assert console.shows("#accepted") == "1"


def test_search_and_paging(start, browser):
    console = start()
    for number in range(21):
        console.api("POST", "apps", {"app-code": f"app-{number:02}"})
    console.sign_in("apps")
    assert console.rows() == 20
    console.click("[aria-label='Next page']")
    console.shows(".pager", "21–21 of 21")
    console.click("[name=Delete]")
    console.submit()
    console.shows(".pager", "1–20 of 20")
    browser.type("[name=search]", "APP-07")
    console.shows(".pager", "1–1 of 1")
    assert "app-07" in browser.text("tbody")
    browser.type("[name=search]", "a&b=%+")
    console.shows(".empty", "No apps match “a&b=%+”")


def test_routes_and_a_form_that_is_refused(start, browser):
    console = start(expect=["status of 400"])
    console.sign_in("routes")
    console.click("#new")
    console.fill(path="orders", name="Orders")
    console.click("#submit")
    console.shows("dialog [role=alert]", "path")
    console.fill(path="/orders")
    console.submit()
    console.click("[name=Edit]")
    console.tick("accesskey")
    console.fill(rate_limit="7")
    console.submit()
    (route,) = console.api("GET", "routes")["items"]
    assert (route["name"], route["rate-limit"]) == ("Orders", 7)
    assert route["scheme"] == ["rfc9421", "accesskey"]
    console.click("[name=Delete]")
    console.submit()
    console.shows(".empty", "No routes yet")


def test_markup_stays_text_and_no_page_is_too_wide(start, browser):
    console = start()
    path = f"/{MARKUP}"
    console.api("POST", "routes", {"path": path, "name": MARKUP, "scheme": "accesskey"})
    browser.resize(360, 740)
    console.sign_in("apps")
    app = console.onboard(MARKUP, [path], app_code=MARKUP, daily_limit="9")
    app = App(app.code, app.secret, "hmac-sha256")
    console.shows("dialog h2", MARKUP)
    console.click("#close")
    target = quote(path)
    console.becomes("ok", app, target, "accesskey")
    headers = {"Accept": MARKUP, "Cookie": "session=private-crumb"}
    mistaken = App(app.code, f"{app.secret}\n", app.algorithm)
    wrong = mistaken.accesskey(Request("GET", target, headers))
    assert console.gateway.send(wrong).verdict == "bad_signature"

    for page in ("overview", "apps", "routes", "audit", "refusals"):
        console.go(page)
        console.shows("main", MARKUP)
        assert browser.text("main img") is None
        assert browser.evaluate("return document.documentElement.scrollWidth") <= 360
    console.click("[name=Diagnose]")
    assert console.shows(".mistake code") == "secret_newline"
    assert MARKUP in console.shows("#request")
    assert "private-crumb" not in browser.text("body")
    assert app.secret not in browser.text("body")


def test_local_mode_is_read_only_and_counts_calls(start, browser):
    console = start(local_config(BASICS, admin=ADMIN))
    for app in (caller("app"), caller("app"), caller("web"), App("web", "wrong")):
        console.gateway.send(app.header(Request("GET", "/orders")))
    console.sign_in()
    assert [console.shows(tile) for tile in ("#accepted", "#refused")] == ["3", "1"]
    assert console.shows(".bars") in ("app2 / 0web1 / 1", "web1 / 1app2 / 0")
    console.shows(".columns", "bad_signature1")
    for page in ("apps", "routes"):
        console.go(page)
        console.shows("#read-only", console.api("GET", "status")["read-only-reason"])
        assert console.rows() > 1
        assert browser.text("#new, tbody button") is None


def test_a_pasted_request_is_explained(start, browser):
    console = start(local_config(BASICS, admin=ADMIN), expect=["status of 400"])
    console.sign_in("explain")
    secret = caller("app").secret
    for signer, shown in ((App("app", f"{secret}\n"), "secret_newline"), (caller("app"), "passes")):
        headers = signer.header(Request("GET", "/orders")).headers
        options = " ".join(f"-H '{name}: {value}'" for name, value in headers)
        browser.type("[name=request]", f"curl {console.gateway.url}/orders {options}")
        console.click("#explain")
        assert secret not in console.shows("#result", shown)
    browser.type("[name=request]", MARKUP)
    console.click("#explain")
    console.shows("#result [role=alert]")


def test_it_says_when_the_gateway_has_gone(start):
    console = start(expect=["net::ERR_"])
    console.sign_in()
    console.gateway.stop()
    console.go("apps")
    console.shows("[role=alert]", "did not answer")


def test_every_control_has_a_name_and_the_policy_is_strict(start, browser):
    console = start()
    console.sign_in()
    nameless = """return [...document.querySelectorAll("input, select, textarea, button, a")]
        .filter((e) => !(e.ariaLabel || e.labels?.length || e.innerText)).map((e) => e.outerHTML)"""
    for page in PAGES:
        console.go(page)
        if browser.text("#new"):
            console.click("#new")
        assert browser.evaluate(nameless) == []
        browser.evaluate("document.querySelector('dialog')?.close()")
    write = "try { document.body.innerHTML = '<b>' } catch (error) { return error.name }"
    assert browser.evaluate(write) == "TypeError"
    assert "TrustedHTML" in "".join(browser.console())
    for file in (ROOT / "console").glob("*.js"):
        with Connection(console.port) as connection:
            assert (
                connection.send(Request("GET", f"/console/{file.name}")).body == file.read_bytes()
            )
