"""The certificates of all listeners are reloaded together, or not at all."""

import re

import pytest
from support.client import Request
from support.program import BINARY, run
from support.tls import TlsConnection, issue, trusting

LISTENERS = ("server", "forward-auth", "admin")
CONFIG = """
server: {{tls: {0}}}
forward-auth: {{listen: "127.0.0.1:0", style: nginx, tls: {1}}}
admin: {{listen: "127.0.0.1:0", token: reload-token-4b1f8c2a9d7e6035c1a8f3b7, tls: {2}}}
routes: [{{path: {path}, scheme: none}}]
"""


@pytest.mark.parametrize("broken", LISTENERS)
def test_one_bad_certificate_holds_back_everything(serve, tmp_path, broken):
    authority = issue(tmp_path, "authority", hosts=())
    context = trusting(authority)

    def renew():
        return {name: issue(tmp_path, name, authority) for name in LISTENERS}

    def config(path):
        return CONFIG.format(*(identity.yaml for identity in identities.values()), path=path)

    def serials():
        found = set()
        for port in (gateway.port, *re.findall(r"(?:auth|admin) on \S+:(\d+)", gateway.stderr)):
            with TlsConnection(int(port), context) as connection:
                found.add(connection.socket.getpeercert()["serialNumber"])
        assert len(found) == len(LISTENERS)
        return found

    identities = renew()
    gateway = serve(config("/old"))
    before = serials()
    with TlsConnection(gateway.port, context) as kept:
        renew()[broken].key.write_text("not a key")
        outcome = gateway.reload(config("/new"))
        assert outcome.startswith("the reload failed") and f"{broken}.tls" in outcome
        assert serials() == before
        assert kept.send(Request("GET", "/old")).verdict == "ok"

        renew()
        assert gateway.reload().startswith("reloaded")
        assert kept.send(Request("GET", "/new")).verdict == "ok"
        assert not serials() & before


@pytest.mark.parametrize("expired", LISTENERS)
def test_an_expired_certificate_is_a_warning_and_blocks_nothing(serve, tmp_path, expired):
    files = [
        issue(tmp_path, name, days=(-2, -1 if name == expired else 1)).yaml for name in LISTENERS
    ]
    warning = re.compile(rf"`{expired}.tls.cert`: \S+ expired on 2")
    gateway = serve(CONFIG.format(*files, path="/old"))
    assert len(warning.findall(gateway.stderr)) == 1
    assert gateway.reload(CONFIG.format(*files, path="/new")).startswith("reloaded")
    assert len(warning.findall(gateway.stderr)) == 2
    checked = run(BINARY, "check", "--config", gateway.folder / "saltgate.yaml")
    assert (checked.returncode, len(warning.findall(checked.stdout))) == (0, 1)


def test_a_reload_keeps_the_last_certificate_for_one_that_is_not_yet_valid(serve, tmp_path):
    identities = [issue(tmp_path, name) for name in LISTENERS]
    files = [identity.yaml for identity in identities]
    context = trusting(identities[0])
    gateway = serve(CONFIG.format(*files, path="/old"))
    issue(tmp_path, "server", days=(1, 2))
    assert gateway.reload(CONFIG.format(*files, path="/new")).startswith("reloaded")
    assert "server.pem is not valid until 2" in gateway.stderr
    with TlsConnection(gateway.port, context) as connection:
        assert connection.send(Request("GET", "/new")).verdict == "ok"
