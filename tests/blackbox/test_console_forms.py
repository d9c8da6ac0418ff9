"""The console's forms offer every setting of the table of fields."""

import pytest
from support.browser import Browser
from support.console import ADMIN, Console
from support.databases import SqliteDatabase
from support.site import database_config

KEY = "JrQLj5P/89iXES9+vFgrIy29clF9CC/oPPsw3c5D0bs="
# For each type: what is typed or chosen, and what the admin API then shows.
SAMPLES = {
    "count": ("7", 7),
    "duration": ("5m", 300_000),
    "time": ("2036-01-31", "2036-01-31T00:00:00+00:00"),
    "api-type": ("3", 3),
    "label": ("Tea", "Tea"),
    "identifier": ("tea", "tea"),
    "pattern": ("/new", "/new"),
    "secret": ("pepper", True),
    "secrets": ("a-secret-from-elsewhere", None),
    "ed25519-key": (KEY, KEY),
    "url": ("http://a.test/me", "http://a.test/me"),
    "level": ("high", "high"),
    "algorithm": ("sha1", "sha1"),
    "permitted-paths": ("/orders", ["/orders"]),
    "forbidden-paths": ("/a\n/b,c", ["/a", "/b,c"]),
    "origins": ("https://a.example\nHTTP://B:80", ["https://a.example", "http://b"]),
    "schemes": ("appid", ["rfc9421", "appid"]),
}
TOP = "dialog:last-of-type"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with Browser(tmp_path_factory.mktemp("browser")) as browser:
        yield browser


@pytest.fixture
def console(serve, browser, tmp_path):
    url = f"sqlite:{tmp_path / 'saltgate.db'}"
    config = database_config(url, routes=None, admin=ADMIN, **{"time-zone": "UTC"})
    browser.resize(1280, 900)
    yield Console(serve(config), browser)
    browser.open("about:blank")
    assert browser.console() == []


def open_form(console, button):
    console.click(button)
    console.shows("#submit")
    while console.browser.text("details:not([open])") is not None:
        console.click("details:not([open]) summary")


def fill_everything(console, kind, skip=()):
    """Gives each setting a value that is not its default, and returns the record to expect."""
    wanted = {}
    for field in console.api("GET", "fields")[kind]:
        name, control = field["name"], f"{TOP} [name={field['name']}]"
        if not field["in-database"] or name in skip:
            continue
        text, value = SAMPLES.get(field["type"], ("false", False))
        if isinstance(field["default"], bool):
            console.click(control)
            value = not field["default"]
        elif field["type"] in ("schemes", "permitted-paths"):
            console.tick(text)
        elif field["choices"] or field["type"] in ("boolean", "api-type"):
            console.click(f"{control} [value='{text}']")
        else:
            console.browser.type(control, text)
        if field["type"] != "secrets":
            wanted[f"has-{name}" if field["type"] == "secret" else name] = value
    console.submit()
    return wanted


def last_change(console):
    return console.api("GET", "audit")["items"][0]["changes"]


def test_every_setting_of_a_route(console):
    console.sign_in("routes")
    open_form(console, "#new")
    console.shows("dialog", "Only the configuration file can set: methods, upstream")
    wanted = fill_everything(console, "route")
    assert console.api("GET", "route?path=/new") == wanted

    open_form(console, "[name=Edit]")
    assert console.browser.evaluate("return document.querySelector('[name=ttl]').value") == "5m"
    console.shows("details:last-of-type summary", "Forwarding · in use")
    console.click("[name=strict] [value='']")
    console.click("[name=hide-credentials]")
    console.submit()
    assert last_change(console) == {"strict": None, "hide-credentials": None}

    open_form(console, "[name=Edit]")
    console.click("[name=remove-fixed-salt]")
    console.submit()
    assert last_change(console) == {"has-fixed-salt": False}


def test_every_setting_of_an_app(console):
    console.api("POST", "routes", {"path": "/orders"})
    console.sign_in("apps")
    open_form(console, "#new")
    wanted = fill_everything(console, "app")
    assert console.shows("#secret") == SAMPLES["secrets"][0]
    assert console.api("GET", "app?app-code=tea") == {**wanted, "old-secrets-expire": []}
    console.click("#close")

    open_form(console, "[name=Edit]")
    console.fill(forbidden_paths="/orders\n/a", origins="", daily_limit="")
    console.tick("/orders")
    console.submit()
    changed = {"permit-paths": [], "forbidden-paths": ["/orders", "/a"], "origins": []}
    changed |= {"daily-limit": None, "old-secrets-expire": []}
    assert console.api("GET", "app?app-code=tea") == wanted | changed


def test_every_setting_of_a_grant(console):
    console.api("POST", "apps", {"app-code": "other", "permit-paths": ["/other"]})
    console.api("POST", "apps", {"app-code": "tea"})
    console.sign_in("apps")
    console.click("[aria-label='Grants tea']")
    console.shows("dialog .empty", "No grants yet")
    open_form(console, "#new-grant")
    wanted = fill_everything(console, "grant", skip=["app-code"])
    assert console.api("GET", "grants?app-code=tea")["items"] == [{"app-code": "tea", **wanted}]

    open_form(console, "dialog [name=Edit]")
    console.click("[name=forbids]")
    console.submit()
    console.shows("dialog tbody", "Permits")
    console.click("dialog [name=Delete]")
    console.submit()
    console.shows("dialog .empty", "No grants yet")


def test_a_stored_limit_of_zero_is_shown_and_kept(console, tmp_path):
    console.api("POST", "routes", {"path": "/shut"})
    SqliteDatabase(tmp_path / "saltgate.db").sql("UPDATE api_info SET rate_limit = 0")
    console.sign_in("routes")
    assert "No limit" not in console.shows("tbody", "/shut")
    open_form(console, "[name=Edit]")
    console.fill(name="Shut")
    console.submit()
    assert last_change(console) == {"name": "Shut"}
