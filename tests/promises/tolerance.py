"""A pytest plugin for a release's own tests, which allows for what breaks no promise."""

import jsonschema
import websockets
from websockets.legacy import client, server

# The tests hold answers to the release's OpenAPI document, with every object closed. An answer may
# gain members; those that it had must stay as they were.
_KEYWORDS = jsonschema.Draft202012Validator.VALIDATORS
_additional_properties = _KEYWORDS["additionalProperties"]


def _unless_closed(validator, allowed, instance, schema):
    return () if allowed is False else _additional_properties(validator, allowed, instance, schema)


_KEYWORDS["additionalProperties"] = _unless_closed

# The first release's tests use what these names meant up to websockets 13.
websockets.connect, websockets.serve = client.connect, server.serve
