"""Reads a list of requests as JSON, and prints the headers that PyPI's package gives each."""

import json
import secrets
import sys
from types import SimpleNamespace

from http_message_signatures import HTTPMessageSigner, algorithms
from http_message_signatures.resolvers import MappingKeyResolver

ALGORITHMS = {"hmac-sha256": algorithms.HMAC_SHA256, "ed25519": algorithms.ED25519}


def sign(job):
    keys = MappingKeyResolver(public_keys={}, private_keys={job["app"]: job["key"].encode()})
    signer = HTTPMessageSigner(signature_algorithm=ALGORITHMS[job["algorithm"]], key_resolver=keys)
    message = SimpleNamespace(method=job["method"], url=job["url"], headers=job["headers"])
    signer.sign(
        message,
        key_id=job["app"],
        nonce=secrets.token_hex(16),
        covered_component_ids=job["components"],
        body=job["body"].encode() or None,
    )
    return message.headers


print(json.dumps([sign(job) for job in json.load(sys.stdin)]))
