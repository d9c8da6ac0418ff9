"""A released program writes the stores, and today's takes them over."""

import json
import signal

import pytest
from support.client import Request, json_request
from support.databases import DIALECTS
from support.issuing import SIGN, get_salt, get_signature, with_signature
from support.program import BINARY, Program, free_port, run
from support.signers import App
from support.site import within_one_minute

SECRET = "upgrade-secret-7c41d09e5b2a"
PARTNER, METERED = App("partner", SECRET, "sha1", "tea"), App("metered", SECRET)
PAYMENT = json_request("POST", "/pay", {"amount": 5})
BASKET = {"amount": 5, "lines": [1, 2]}
ROUTES = [
    {"path": "/orders/**", "scheme": ["rfc9421", "header", "appid", "accesskey"]},
    {"path": "/pay", "level": "high", "fixed-salt": "pepper"},
    {"path": "/scarce", "scheme": "none", "rate-limit": 3},
]
APPS = [
    {"app-code": "partner", "algorithm": "sha1", "channel-id": "tea"},
    {"app-code": "metered", "daily-limit": 3},
    {"app-code": "web", "front-end": True},
]
# The same for a database, and whatever else one can hold: each command, with its input.
COMMANDS = [
    ("route add /orders/** --scheme rfc9421,header,appid,accesskey --name 订单", ""),
    ("route add /pay --level high --fixed-salt-stdin", "pepper"),
    ("route add /scarce --scheme none --rate-limit 3", ""),
    ("route add /old/{id} --disable --ttl 90s --with-params --single-use --strict", ""),
    ("route add /quiet --scheme appid --no-sign-response --hide-credentials --description x", ""),
    ("app add partner --algorithm sha1 --channel-id tea --permit /** --secret-stdin", SECRET),
    ("app add metered --daily-limit 3 --permit /** --secret-stdin", SECRET),
    ("app add web --front-end --origin https://shop.example --permit /** --secret-stdin", SECRET),
    ("app add gone --disable --name 茶庄 --login-check http://127.0.0.1:9/me --front-end", ""),
    ("app set partner --expire-time 2037-01-02", ""),
    ("grant add partner /orders/export --forbid", ""),
    ("grant add gone /orders/** --expire-time 2037-03-04", ""),
]


class Site:
    """One node's folder, whose stores only the released program has written."""

    def __init__(self, release, folder, settings):
        self.release, self.folder, self.node = release, folder, None
        if "database" in settings:
            settings = {**settings, "sign": {"config-mode": "database"}}
        else:
            apps = [{**app, "secret-key": SECRET, "permit-paths": "/**"} for app in APPS]
            settings = {**settings, "sign": {"local-apps": apps}, "routes": ROUTES}
        settings["server"] = {"listen": free_port(), "threads": 2}
        (folder / "saltgate.yaml").write_text(json.dumps(settings))
        for words, typed in COMMANDS if "database" in settings else []:
            self.command(release.program, *words.split(), typed=typed)

    def command(self, program, *words, typed=""):
        done = run(program, *words, "--json", cwd=self.folder, typed=typed)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    def start(self, program):
        self.node = Program(self.folder, ["serve"])
        self.node.command[0] = str(program)
        return self.node.start()

    def upgrade(self, how=signal.SIGTERM):
        assert self.node.stop(how) in (0, -signal.SIGKILL)
        return self.start(BINARY)

    def issued(self, content):
        signature = get_signature(self.node, "web", "/pay", content)
        return with_signature(json_request("POST", "/pay", content), signature)

    def requests(self):
        """One of each kind that may be used only once."""
        order = Request("GET", "/orders/1")
        who = {"ACCESS_KEY_ID": "partner", "SECRET_KEY": SECRET}
        words = ["sign", "--json", "--scheme", "rfc9421", "http://127.0.0.1:9/orders/1"]
        headers = json.loads(run(self.release.program, *words, env=who).stdout)["headers"]
        return {
            "rfc9421": order.plus(dict(headers)),
            "accesskey": PARTNER.accesskey(order),
            "appid": PARTNER.appid(order),
            "header": PARTNER.header(PAYMENT, with_params=True),
            "issued": self.issued({"amount": 5}),
            "issued for content": self.issued(BASKET),
            "salt": json_request("POST", SIGN, get_salt(self.node, "web", "/pay")),
        }


@pytest.fixture
def new_site(release, binary, upstream, new_database, tmp_path_factory):
    sites = []

    def make(directory, redis=None):
        settings = {"upstream": upstream.url}
        if directory != "local":
            settings["database"] = new_database(directory).url
        if redis:
            settings["redis"] = redis.url()
        sites.append(Site(release, tmp_path_factory.mktemp("site"), settings))
        return sites[-1]

    yield make
    for site in sites:
        if site.node:
            site.node.kill()


@pytest.fixture(params=["folder", "redis"])
def new_ledger(request, new_redis):
    return new_redis if request.param == "redis" else lambda: None


def verdicts(node, requests):
    return {kind: node.send(request).verdict for kind, request in requests.items()}


def assert_accepted(node, requests):
    assert verdicts(node, requests) == dict.fromkeys(requests, "ok")


def assert_spent(node, requests):
    assert verdicts(node, requests) == {**dict.fromkeys(requests, "replayed"), "salt": "salt_used"}


@pytest.mark.parametrize(
    ("directory", "ending"),
    [("local", signal.SIGKILL), *((name, signal.SIGTERM) for name in ("local", *DIALECTS))],
)
def test_the_spent_stays_spent_and_the_rest_works_once(
    release, new_site, new_ledger, directory, ending
):
    site = new_site(directory, new_ledger())
    old = site.start(release.program)
    spent = site.requests()
    assert_accepted(old, spent)
    unused = site.requests()

    new = site.upgrade(ending)
    assert_spent(new, spent)
    other_basket = json.dumps({**BASKET, "lines": [9]})
    assert new.send(unused["issued for content"].but(body=other_basket)).status >= 400
    assert_accepted(new, unused)
    assert_spent(new, unused)


def test_counts_carry_on(release, new_site, new_ledger):
    def call(node):
        metered = METERED.header(Request("GET", "/orders/1"))
        return node.get("/scarce").verdict, node.send(metered).verdict

    def attempt():
        site = new_site("local", new_ledger())
        old = site.start(release.program)
        assert [call(old), call(old)] == [("ok", "ok")] * 2
        new = site.upgrade()
        assert [call(new), call(new)] == [("ok", "ok"), ("rate_limited", "quota_exceeded")]

    within_one_minute(attempt)


def test_old_and_new_nodes_share_a_redis(release, new_site, redis):
    first, second = new_site("local", redis), new_site("local", redis)
    old, new = first.start(release.program), second.start(BINARY)
    for site, one, other in ((first, new, old), (second, old, new)):
        requests = site.requests()
        assert_accepted(one, requests)
        assert_spent(other, requests)


def known_part(new, old):
    """`new` without the members that it has gained."""
    if isinstance(new, dict) and isinstance(old, dict):
        return {name: known_part(value, old[name]) for name, value in new.items() if name in old}
    if isinstance(new, list) and isinstance(old, list) and len(new) == len(old):
        return [known_part(*pair) for pair in zip(new, old, strict=True)]
    return new


@pytest.mark.parametrize("dialect", DIALECTS)
def test_apps_routes_and_grants_read_whole(release, new_site, dialect):
    site = new_site(dialect)
    rotated = App(
        "partner", site.command(release.program, "app", "rotate", "partner")["secret-key"]
    )

    def records(program):
        found = {kind: site.command(program, kind, "list") for kind in ("app", "route", "grant")}
        for app in found["app"]["items"]:
            found[app["app-code"]] = site.command(program, "app", "show", app["app-code"])
        served = site.command(program, "check")
        return {**found, "served": [served["apps"], served["routes"]]}

    written = records(release.program)
    assert [written[kind]["total"] for kind in ("app", "route", "grant")] == [4, 5, 5]
    node = site.start(BINARY)
    site.command(BINARY, "db", "migrate")
    assert known_part(records(BINARY), written) == written
    calls = {
        (rotated, "/orders/1"): "ok",
        (PARTNER, "/orders/1"): "ok",
        (App("partner", "another"), "/orders/1"): "bad_signature",
        (rotated, "/orders/export"): "path_not_permitted",
    }
    sent = {(app, path): app.header(Request("GET", path)) for app, path in calls}
    assert verdicts(node, sent) == calls
