"""Many requests at once."""

from collections import Counter
from contextlib import ExitStack


def send_together(gateways, requests):
    """Sends each request on its own connection, to the gateways in turn, and returns the answers.

    Each last byte is held back until all the rest is sent, so that the requests end together.
    """
    with ExitStack() as stack:
        held = []
        for index, request in enumerate(requests):
            connection = stack.enter_context(gateways[index % len(gateways)].connect())
            message = request.head(connection.host) + request.body
            connection.write(message[:-1])
            held.append((connection, message[-1:]))
        for connection, last in held:
            connection.write(last)
        return [connection.read() for connection, _ in held]


def verdicts(gateway, requests):
    """Sends them down one connection, a batch at a time."""
    counts = Counter()
    with gateway.connect() as connection:
        for start in range(0, len(requests), 100):
            batch = requests[start : start + 100]
            connection.write(b"".join(call.head(connection.host) + call.body for call in batch))
            counts.update(connection.read().verdict for _ in batch)
    return counts
