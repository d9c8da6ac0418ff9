"""Who may state the client's address, and what uses it."""

import pytest
from support.client import Connection, Request, json_request
from support.issuing import SALT
from support.proxies import Caddy, Nginx, site
from support.site import within_one_minute

CONFIG = """
server: {trusted-proxies: [127.0.0.2/31, "fd00::/8"], limits: {issuing-rate: 1}}
routes: [{path: /open/*, scheme: none}]
"""
STATED = {
    "X-Forwarded-For": "198.51.100.6, 192.0.2.1, fd00::7",
    "X-Forwarded-Proto": "https",
    "X-Forwarded-Host": "elsewhere",
    "X-Forwarded-Port": "8443",
    "X-Forwarded-Prefix": "/shop",
    "X_Forwarded_Prefix": "/admin",
    "X-Real-IP": "198.51.100.6",
}


@pytest.mark.parametrize(
    ("source", "address", "scheme", "trusted"),
    [("127.0.0.3", "192.0.2.1", "https", True), ("127.0.0.4", "127.0.0.4", "http", False)],
)
def test_only_a_trusted_proxy_is_believed(gateway, upstream, source, address, scheme, trusted):
    gateway.send(Request("GET", f"/open/{scheme}", STATED), source=source)
    headers = upstream.last.headers
    assert headers.all("X-Forwarded-For") == [address]
    assert headers.all("X-Forwarded-Proto") == [scheme]
    assert headers.all("X-Forwarded-Host") == ["elsewhere" if trusted else headers.get("Host")]
    assert headers.all("X-Forwarded-Port") == ["8443"] * trusted
    assert headers.all("X-Forwarded-Prefix") == ["/shop"] * trusted
    assert headers.get("X_Forwarded_Prefix") is None
    assert headers.get("X-Real-IP") is None
    assert gateway.logged(path=f"/open/{scheme}")["address"] == address


def test_each_client_behind_a_proxy_has_its_own_allowance(serve):
    def attempt():
        gateway = serve(CONFIG)

        def limited(source, stated):
            request = json_request("POST", SALT, {}, {"X-Forwarded-For": stated})
            return gateway.send(request, source=source).status == 429

        assert not limited("127.0.0.2", "192.0.2.1")
        assert not limited("127.0.0.2", "192.0.2.2")
        assert limited("127.0.0.3", "192.0.2.3, 192.0.2.1")
        assert not limited("127.0.0.4", "192.0.2.4")
        assert limited("127.0.0.4", "192.0.2.5")

    within_one_minute(attempt)


@pytest.mark.parametrize("kind", [Nginx, Caddy])
def test_forward_auth_learns_the_clients_address(launcher, upstream, kind):
    gateway = launcher.serve(site(kind.style) + "server.trusted-proxies: [127.0.0.1]\n")
    with kind(gateway, upstream) as proxy, Connection(proxy.port, "127.0.0.9") as connection:
        for path in ("/open/a", SALT):
            connection.send(Request("GET", path, {"X-Forwarded-For": "192.0.2.1"}))
            assert gateway.logged(path=path)["address"] == "127.0.0.9"
