"""docs/openapi.yaml says what the program does, no more and no less."""

import re

import jsonschema
import pytest
from support.admin import (
    BLOCK,
    DOCUMENT,
    DOCUMENT_FILE,
    OPERATIONS,
    Admin,
    conform,
    resolved,
    validate,
)
from support.client import Request
from support.issuing import CHECK_SALT, CHECK_SIGN, SALT, SIGN, ask
from support.program import ROOT
from support.site import BASICS, app, database_config, local_config
from support.waiting import wait_for

CONFIG = local_config(BASICS, admin=BLOCK)
ISSUING = {key for key in OPERATIONS if "servers" in DOCUMENT["paths"][key[1]]}
ADMIN = OPERATIONS.keys() - ISSUING


def source(*names):
    return "".join((ROOT / name).read_text("utf-8") for name in names)


def test_it_has_every_route_and_parameter_of_the_server():
    table = source("src/admin/endpoints.cpp")
    for name, text in re.findall(r'string_view (kList\w*) = (".*");', table):
        table = table.replace(f", {name},", f", {text},")
    rows = re.findall(r'\{"([A-Z]+)", "(/[^"]*)", "([^"]*)"', table)
    assert len(rows) == len(re.findall(r'\{"[A-Z]+",', table))

    def query(key):
        parameters = resolved(OPERATIONS[key].get("parameters", []))
        return {each["name"] for each in parameters if each["in"] == "query"}

    served = {(method, path): set(names.split()) for method, path, names in rows}
    assert served == {key: query(key) for key in ADMIN}
    core = source(
        "include/saltgate/policy.hpp", "src/core/routing/directory.hpp", "src/core/issue/issuer.cpp"
    )
    assert {("POST", path) for path in re.findall(r'"(/api/sign/[\w/-]+)"', core)} == ISSUING


def test_the_server_takes_its_methods_and_asks_for_the_token_where_it_says(gateway):
    admin = Admin(gateway)
    for method, template in ADMIN:
        path = template.replace("{name}", "index.html")
        is_open = OPERATIONS[method, template].get("security") == []
        assert admin.raw(Request(method, path)).status == (200 if is_open else 401), path
        allowed = admin.raw(admin.request("PUT", path)).headers.tokens("Allow")
        assert allowed == {each.lower() for each, other in ADMIN if other == template}
    assert admin.raw(admin.request("GET", "nothing")).status == 404


def test_it_is_served_and_is_of_this_version(gateway):
    admin = Admin(gateway)
    assert admin.send("GET", "/openapi.yaml").body == DOCUMENT_FILE.read_bytes()
    assert admin("GET", "status")["version"] == DOCUMENT["info"]["version"]


def test_its_schemas_are_valid_and_strict():
    for schema in resolved(DOCUMENT["components"]["schemas"]).values():
        jsonschema.Draft202012Validator.check_schema(schema)
    content = resolved(OPERATIONS["GET", "/healthz"])["responses"]["200"]["content"]
    for wrong in ({}, {"alive": 1}, {"alive": True, "more": 1}):
        with pytest.raises(jsonschema.ValidationError):
            validate(wrong, content)


def test_every_admin_operation_answers_as_it_says(serve, migrated, new_database):
    database = migrated(new_database("sqlite"), [*BASICS, app("busy", daily_limit=5)])
    admin = Admin(serve(database_config(database.url, admin=BLOCK)))
    later = {"expire-time": "2037-01-31"}
    app_values = {
        **{"app-name": "Tea", "enabled": True, "daily-limit": 5, "algorithm": "sha256", **later},
        **{"channel-id": "web", "front-end": True, "origins": ["https://shop.example.com"]},
        **{"permit-paths": ["/a"], "forbidden-paths": ["/b"], "login-check": "http://a.test/me"},
    }
    route_values = {
        **{"name": "New", "description": "A note", "enabled": True, "api-type": 2, "ttl": "5m"},
        **{"rate-limit": 9, "fixed-salt": "pepper", "scheme": ["header"], "level": "high"},
        **dict.fromkeys(["with-params", "single-use", "strict", "sign-response"], True),
    }
    records = {
        "app": ({"app-code": "tea"}, app_values),
        "route": ({"path": "/new"}, {**route_values, "hide-credentials": True}),
        "grant": ({"app-code": "tea", "path": "/new"}, {"forbids": False, **later}),
    }
    for kind, (key, values) in records.items():
        admin("POST", f"{kind}s", {**key, **values})
        assert admin("GET", f"{kind}s")["items"]
        admin("GET", kind, **key)
        admin("PATCH", kind, {name: None for name in values if "paths" not in name}, **key)
    admin("POST", "app/rotate", {"grace": "1h"}, app_code="tea")
    for kind, (key, _) in reversed(records.items()):
        admin("DELETE", kind, **key)

    unsigned = Request("GET", "/orders")
    admin.gateway.send(unsigned)
    [refusal] = wait_for(lambda: admin("GET", "refusals")["items"], "the refusal")
    admin("GET", "refusal", id=refusal["id"])
    admin("POST", "explain", {"request": unsigned.head("shop").decode()})
    assert admin("GET", "audit")["items"]
    assert admin("GET", "usage")["items"]
    wait_for(lambda: admin("GET", "calls")["counts"], "the call")
    pages = ["/", "/console/index.html", "/openapi.yaml", "/healthz", "/readyz", "/metrics"]
    for path in (*pages, "status", "fields"):
        admin.send("GET", path)
    assert admin.succeeded == ADMIN


@pytest.mark.parametrize("path_member", ["path", "apiPath"])
def test_every_issuing_operation_answers_as_it_says(gateway, path_member):
    succeeded = set()

    def call(endpoint, **members):
        body = {"appCode": "web", path_member: "/orders", **members}
        response = ask(gateway, endpoint, body)
        assert response.status == 200, response.body
        succeeded.add(conform("POST", endpoint, body, response))
        return response.json()["data"]

    call("/api/sign/dynamic-salt/generate")
    salt = {k: v for k, v in call(SALT).items() if k.startswith("dynamicSalt")}
    call(CHECK_SALT, **salt)
    signature = call(SIGN, **salt, withParams=False, params={})
    call(CHECK_SIGN, sign=signature["sign"], time=signature["time"])
    assert succeeded == ISSUING
    for _, endpoint in ISSUING:
        refusal = ask(gateway, endpoint, {"appCode": "nobody", path_member: "/orders"})
        assert refusal.status >= 400
        conform("POST", endpoint, None, refusal)
