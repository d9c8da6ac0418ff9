"""What a client put in the wrong place reaches neither the log nor the answer."""

import pytest
from support.client import Request, form_request, json_request
from support.issuing import SIGN
from support.signers import App

SECRET = "9f2b7c41quoted5e08d3a6"
APP = App("app", SECRET)
CONFIG = f"""
sign:
  local-apps:
    - {{app-code: app, secret-key: {SECRET}, permit-paths: /**}}
    - {{app-code: web, secret-key: x{SECRET}, permit-paths: /header, front-end: true}}
routes:
  - {{path: /any/**}}
  - {{path: /header, with-params: true}}
  - {{path: /appid, scheme: appid, strict: true}}
  - {{path: /accesskey, scheme: accesskey}}
  - {{path: /rfc9421, scheme: rfc9421}}
"""
HEADER = Request("GET", "/header")


def with_path(path):
    return APP.header(HEADER, with_params=True, path=path)


def covering(components):
    fields = {"Signature-Input": f"s=({components});created=1", "Signature": "s=:AA==:"}
    return Request("GET", "/rfc9421").plus(fields)


CASES = {
    "channel": (
        "channel_mismatch",
        lambda: App("app", SECRET, channel=SECRET).accesskey(Request("GET", "/accesskey")),
    ),
    "app": ("bad_signature", lambda: App(SECRET, "app").header(HEADER)),
    "query in the path": ("path_mismatch", lambda: with_path(f"/header?token={SECRET}")),
    "query in a template": ("path_mismatch", lambda: with_path(f"/{{id}}?token={SECRET}")),
    "URL as the path": ("path_mismatch", lambda: with_path(f"https://me:{SECRET}@a.test/header")),
    "secret as the path": ("path_mismatch", lambda: with_path(SECRET)),
    "query encoded whole": (
        "ambiguous_request",
        lambda: Request("GET", f"/appid?token%3D{SECRET}%26a%3D1"),
    ),
    "the same, and broken": (
        "malformed_request",
        lambda: Request("GET", f"/appid?token%3D{SECRET}%"),
    ),
    "JSON as a name": (
        "ambiguous_request",
        lambda: form_request("POST", f'/appid?"token":"{SECRET}"', f'"token":"{SECRET}"=1'),
    ),
    "token as the type": (
        "malformed_request",
        lambda: json_request("POST", "/header", {}).setting("Content-Type", f"Bearer {SECRET}"),
    ),
    "value as a component": ("malformed_request", lambda: covering(f'"/a?token={SECRET}"')),
    "the same, twice": ("malformed_request", lambda: covering(f'"key: {SECRET}" ' * 2)),
}


@pytest.mark.parametrize("case", CASES)
def test_no_refusal_quotes_it(gateway, case):
    error, make_request = CASES[case]
    method = f"CASE{chr(65 + [*CASES].index(case))}"  # It tells this call's line from the others.
    refused = gateway.send(make_request().but(method=method))
    assert refused.verdict == error
    cause = gateway.logged(method=method)["cause"]
    assert SECRET[:6] not in cause + refused.body.decode()


def issuing(path):
    return json_request("POST", SIGN, {"appCode": "web", "path": path})


TOLD_TO_THE_CALLER = {
    "no route": ("no_route", lambda: issuing(f"/header&token={SECRET}")),
    "no route, escaped": ("no_route", lambda: issuing(f"/header%3ftoken={SECRET}")),
    "no grant": ("path_not_permitted", lambda: issuing(f"/any/a&token={SECRET}")),
    "template": ("path_mismatch", lambda: with_path(f"/{{id}}%3Ftoken%3D{SECRET}")),
    "bare token": ("malformed_request", lambda: Request("GET", f"/appid?{SECRET}%zz")),
    "label": (
        "malformed_request",
        lambda: covering('"@method"').setting(
            "Signature-Input", f'k{SECRET}=("@method");created=1;keyid="app"'
        ),
    ),
}


@pytest.mark.parametrize("case", TOLD_TO_THE_CALLER)
def test_the_log_omits_what_the_caller_is_told(serve, case):
    error, make_request = TOLD_TO_THE_CALLER[case]
    gateway = serve(CONFIG)
    refused = gateway.send(make_request())
    assert refused.verdict == error
    assert SECRET in refused.json()["message"]
    assert SECRET[:6] not in str(gateway.logged(verdict=error))
