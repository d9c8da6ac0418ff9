"""What a front end does: it has no secret, and asks the gateway for salts and signatures."""

from .client import json_request

SALT = "/api/sign/dynamic-salt-generate"
CHECK_SALT = "/api/sign/dynamic-salt-validate"
SIGN = "/api/sign/generate"
CHECK_SIGN = "/api/sign/sign-validate"


def ask(gateway, endpoint, body, headers=None):
    return gateway.send(json_request("POST", endpoint, body, headers))


def data(response):
    """The `data` of an answer that must be a success."""
    assert response.status == 200, response.body
    envelope = response.json()
    assert envelope["code"] == 200
    assert isinstance(envelope["message"], str)
    return envelope["data"]


def get_salt(gateway, app, path):
    return data(ask(gateway, SALT, {"appCode": app, "path": path}))


def get_signature(gateway, app, path, params=None):
    """Takes a fresh salt and trades it."""
    return data(ask(gateway, SIGN, {**get_salt(gateway, app, path), "params": params or {}}))


def with_signature(request, signature):
    return request.plus({f"Sign-{n}": signature[n] for n in ("appCode", "path", "time", "sign")})
