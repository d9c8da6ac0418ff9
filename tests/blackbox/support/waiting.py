"""Waiting on a condition, in place of sleeping."""

import time

# Generous, as it is only ever spent by a test that fails.
DEADLINE = 30.0


def wait_for(condition, what, deadline=DEADLINE):
    """Returns the first true value that `condition` gives."""
    give_up = time.monotonic() + deadline
    while not (value := condition()):
        if time.monotonic() > give_up:
            raise AssertionError(f"waited {deadline} s for {what}")
        time.sleep(0.005)
    return value
