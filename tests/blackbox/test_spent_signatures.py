"""A signature that held is spent by its refusal, so that no changed copy passes."""

import pytest
from support.client import Request, form_request
from support.issuing import get_signature, with_signature
from support.signers import App

SECRET = "spent-secret-91c04e7a5d"
APP = App("app", SECRET)
CONFIG = f"""
sign:
  local-apps:
    - {{app-code: app, secret-key: {SECRET}, permit-paths: /**, forbidden-paths: /forbidden}}
    - {{app-code: web, secret-key: {SECRET}, permit-paths: /**, front-end: true}}
routes:
  - {{path: /appid, scheme: appid}}
  - {{path: /forbidden, scheme: appid}}
  - {{path: /strict, scheme: appid, strict: true}}
  - {{path: /limited, scheme: appid, strict: true, rate-limit: 1}}
  - {{path: /once, level: backend, with-params: true, single-use: true, strict: true}}
  - {{path: /high, level: high}}
"""
ONE_FIELD, TWO_FIELDS = "memo=x%26money%3D9", "memo=x&money=9"


def signed(path, form):
    request = form_request("POST", path, form)
    return (
        APP.header(request, with_params=True) if path in ("/once", "/high") else APP.appid(request)
    )


@pytest.mark.parametrize("path", ["/strict", "/once", "/high"])
@pytest.mark.parametrize(
    ("form", "error"),
    [(ONE_FIELD, "unsigned_content"), ("memo%3Dx%26money=9", "ambiguous_request")],
)
def test_what_was_refused_cannot_be_sent_as_two_fields(gateway, upstream, path, form, error):
    request = signed(path, form)
    assert [gateway.send(request).verdict for _ in range(2)] == [error] * 2
    assert gateway.send(request.but(body=TWO_FIELDS)).verdict == "replayed"
    assert upstream.requests == []
    assert gateway.send(signed(path, f"{TWO_FIELDS}&z=1")).verdict == "ok"


def test_what_was_forbidden_cannot_be_sent_to_another_path(gateway):
    request = APP.appid(Request("GET", "/forbidden"))
    assert gateway.send(request).verdict == "path_not_permitted"
    moved = request.but(target=request.target.replace("/forbidden", "/appid"))
    assert gateway.send(moved).verdict == "replayed"


def test_a_refusal_counts_against_no_limit(gateway):
    assert gateway.send(signed("/limited", ONE_FIELD)).verdict == "unsigned_content"
    assert gateway.send(signed("/limited", "a=1")).verdict == "ok"


def test_an_issued_signature_stays_good_for_its_own_content(gateway):
    issued = get_signature(gateway, "web", "/high", {"memo": "x", "money": 9})
    verdicts = [
        gateway.send(with_signature(form_request("POST", "/high", form), issued)).verdict
        for form in (ONE_FIELD, "memo%3Dx%26money=9", TWO_FIELDS)
    ]
    assert verdicts == ["unsigned_content", "ambiguous_request", "ok"]
