"""Clients of the rules in examples/declared, each written as its own users would write it."""

import base64
import hashlib
import hmac
import secrets
import time
from urllib.parse import quote, urlencode

from .client import Request


def sa_token(secret, params):
    """Returns the parameters with the signing fields added."""
    fresh = {"timestamp": int(time.time() * 1000), "nonce": secrets.token_hex(16)}
    params = {**fresh, **params}
    text = "".join(f"{name}={params[name]}&" for name in sorted(params) if params[name] != "")
    return {**params, "sign": hashlib.md5(f"{text}key={secret}".encode()).hexdigest()}


def both_sides(app, secret, params):
    fresh = {"app_key": app, "timestamp": int(time.time()), "nonce": secrets.token_hex(8)}
    params = {**fresh, **params}
    text = "".join(f"{name}{value}" for name, value in sorted(params.items()) if value != "")
    return {**params, "sign": hashlib.md5((secret + text + secret).encode()).hexdigest().upper()}


def sm3_headers(app, secret, method, path, query=None, body=b"", content_type="application/json"):
    stamp, nonce = str(int(time.time() * 1000)), secrets.token_hex(16)
    pairs = sorted((query or {}).items())
    lines = [method, path, urlencode(pairs, quote_via=quote), app, stamp, nonce]
    text = "\n".join([*lines, hashlib.sha256(body).hexdigest()])
    signature = base64.b64encode(hmac.digest(secret.encode(), text.encode(), "sm3")).decode()
    headers = {"X-App-Id": app, "X-Timestamp": stamp, "X-Nonce": nonce, "X-Signature": signature}
    if body:
        headers["Content-Type"] = content_type
    return Request(method, f"{path}?{urlencode(query)}" if query else path, headers, body)
