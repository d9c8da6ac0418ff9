"""What differs between versions of `websockets`: Debian 12 has 10, and Debian 13 has 15."""

import websockets
from websockets.version import version

_IS_OLD = int(version.partition(".")[0]) < 14

Refused = websockets.InvalidStatusCode if _IS_OLD else websockets.InvalidStatus


def connect(url, headers=(), **options):
    if _IS_OLD:
        return websockets.connect(url, extra_headers=headers, **options)
    return websockets.connect(url, additional_headers=headers, proxy=None, **options)


def request_headers(socket):
    """Of the handshake, on the server's side."""
    return socket.request_headers if _IS_OLD else socket.request.headers


def refusal_headers(refused):
    return refused.headers if _IS_OLD else refused.response.headers
