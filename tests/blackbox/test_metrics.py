"""/metrics is what Prometheus accepts, and says only what has been verified."""

import subprocess

import pytest
from support.client import Connection, Request
from support.issuing import get_signature
from support.program import free_port
from support.signers import App
from support.waiting import wait_for

APP = App("shop", "metrics-secret-4be19a70c2")
TOKEN = "metrics-token-0123456789abcdef0123456789abcdef"
LOCAL = f"""
sign:
  local-apps:
    - {{app-code: shop, secret-key: {APP.secret}, permit-paths: /**}}
    - {{app-code: web, secret-key: {APP.secret}-web, permit-paths: /**, front-end: true}}
routes:
  - {{path: "/orders/{{id}}"}}
  - {{path: /once, scheme: accesskey}}
"""
ORDER = Request("GET", "/orders/7")


class Watched:
    def __init__(self, serve, config, **options):
        self.port = free_port()
        self.config = f"{config}\nadmin: {{listen: '127.0.0.1:{self.port}', token: {TOKEN}}}\n"
        self.gateway = serve(self.config, **options)

    def text(self):
        with Connection(self.port) as connection:
            answer = connection.send(
                Request("GET", "/metrics", {"Authorization": f"Bearer {TOKEN}"})
            )
        assert answer.status == 200
        return answer.body.decode()

    def shows(self, line):
        wait_for(lambda: f"saltgate_{line}" in self.text().splitlines(), line)


@pytest.fixture
def watched(serve):
    return Watched(serve, LOCAL)


def test_promtool_accepts_it_before_and_after_calls(watched):
    before = watched.text()
    watched.gateway.send(APP.header(ORDER))
    watched.gateway.send(b"not HTTP\r\n\r\n")
    watched.shows('calls_total{app="shop",route="/orders/{id}",verdict="ok"} 1')
    watched.shows('call_duration_seconds_count{route="",result="refused"} 1')
    for text in (before, watched.text()):
        command = ["promtool", "check", "metrics"]
        checked = subprocess.run(command, input=text, text=True, capture_output=True, check=False)
        assert (checked.returncode, checked.stdout + checked.stderr) == (0, "")


def test_no_label_comes_from_an_unverified_request(watched):
    watched.gateway.send(App("shop", "wrong").header(ORDER))
    watched.gateway.send(App("stranger", "wrong").header(ORDER))
    watched.gateway.send(APP.header(ORDER, time=1))
    watched.gateway.get("/made-up")
    get_signature(watched.gateway, "web", "/orders/7")
    watched.shows('calls_total{app="",route="/orders/{id}",verdict="bad_signature"} 2')
    watched.shows('calls_total{app="",route="/orders/{id}",verdict="expired"} 1')
    watched.shows('calls_total{app="",route="",verdict="no_route"} 1')
    wait_for(lambda: 'verdict="issued"' in watched.text(), "the issued signature")
    for name in ("shop", "web", "stranger", "made-up"):
        assert name not in watched.text()


def test_counts_outlast_a_reload_and_the_ledger_fills(watched):
    request = APP.accesskey(Request("GET", "/once"))
    watched.shows('ledger_entries{pool="private"} 0')
    watched.gateway.send(request)
    watched.shows('ledger_entries{pool="private"} 1')
    watched.gateway.reload(watched.config.replace("/orders/", "/carts/"))
    assert watched.gateway.send(APP.header(ORDER)).status == 404
    watched.gateway.send(request)
    watched.gateway.send(APP.accesskey(Request("GET", "/once")))
    watched.shows('calls_total{app="shop",route="/once",verdict="ok"} 2')
    watched.shows('calls_total{app="shop",route="/once",verdict="replayed"} 1')
    watched.shows('store_up{store="state-folder"} 1')


def test_a_store_that_goes_down_shows(serve, redis):
    watched = Watched(serve, f"{LOCAL}\nredis: {redis.url()}")
    watched.shows('store_up{store="redis"} 1')
    redis.kill()
    watched.shows('store_up{store="redis"} 0')


def test_dropped_log_lines_are_counted(serve):
    with open("/dev/full", "wb") as full:
        watched = Watched(serve, LOCAL, stdout=full)
    for _ in range(3):
        watched.gateway.get("/nowhere")
    watched.shows("log_lines_dropped_total 3")
