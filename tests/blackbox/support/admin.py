"""A client of the admin listener, which holds every answer to docs/openapi.yaml."""

import re
from urllib.parse import urlencode

import jsonschema
import yaml

from .client import Connection, Request, json_request
from .program import ROOT

TOKEN = "admin-token-3f9c51d07a6e48b2a1c4e7d9"
BLOCK = {"listen": "127.0.0.1:0", "token": TOKEN}
DOCUMENT_FILE = ROOT / "docs" / "openapi.yaml"
DOCUMENT = yaml.safe_load(DOCUMENT_FILE.read_text("utf-8"))
OPERATIONS = {
    (method.upper(), path): operation
    for path, item in DOCUMENT["paths"].items()
    for method, operation in item.items()
    if method != "servers"
}


def resolved(node):
    """With references followed and `allOf` merged. Objects are closed, so no member goes unsaid."""
    if isinstance(node, list):
        return [resolved(item) for item in node]
    if not isinstance(node, dict):
        return node
    if "$ref" in node:
        _, _, group, name = node["$ref"].split("/")
        return resolved(DOCUMENT["components"][group][name])
    node = {key: resolved(value) for key, value in node.items()}
    for base in node.pop("allOf", []):
        node["type"] = base["type"]
        node["properties"] = {**base["properties"], **node.get("properties", {})}
        node["required"] = [*base.get("required", []), *node.get("required", [])]
    if "properties" in node:
        node["additionalProperties"] = False
    if node.get("format") == "date-time":
        node["pattern"] = r"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$"
    return node


def validate(value, content):
    jsonschema.Draft202012Validator(content["application/json"]["schema"]).validate(value)


def conform(method, path, body, response):
    """Checks the answer, and the body of a call that succeeded. Returns the operation's key."""
    key = (method, re.sub(r"^/console/.*", "/console/{name}", path))
    operation = resolved(OPERATIONS[key])
    fallback = "default" if response.status >= 400 else None
    answers = operation["responses"]
    content = answers.get(str(response.status), answers.get(fallback))["content"]
    media_type = response.headers.get("Content-Type").split(";")[0]
    assert media_type in content
    if media_type == "application/json":
        validate(response.json(), content)
    if body is not None and response.status < 300:
        validate(body, operation["requestBody"]["content"])
    return key


class Admin:
    """Paths without a leading slash are under /admin/v1. In keywords, `_` stands for `-`."""

    def __init__(self, gateway, token=TOKEN):
        self.gateway = gateway
        self.token = token
        self.port = int(re.search(r"admin on https?://\S+:(\d+)", gateway.stderr)[1])
        self.succeeded = set()

    def raw(self, request, source="127.0.0.1"):
        with Connection(self.port, source) as connection:
            return connection.send(request)

    def request(self, method, path, body=None, /, **query):
        target = path if path.startswith("/") else f"/admin/v1/{path}"
        if query:
            target += "?" + urlencode({k.replace("_", "-"): v for k, v in query.items()})
        headers = {"Authorization": f"Bearer {self.token}"}
        if body is None:
            return Request(method, target, headers)
        return json_request(method, target, body, headers)

    def send(self, method, path, body=None, /, **query):
        request = self.request(method, path, body, **query)
        response = self.raw(request)
        key = conform(method, request.target.split("?")[0], body, response)
        if response.status < 300:
            self.succeeded.add(key)
        return response

    def __call__(self, method, path, body=None, /, **query):
        """The JSON of a call that must succeed."""
        response = self.send(method, path, body, **query)
        assert response.status < 300, response.body
        return response.json()

    def fails(self, method, path, body=None, /, **query):
        """The error, as "status name: message"."""
        response = self.send(method, path, body, **query)
        assert response.json()["code"] == response.status
        return "{code} {error}: {message}".format(**response.json())

    def listed(self, member, path, /, **query):
        return [item[member] for item in self("GET", path, **query)["items"]]
