"""A made-up directory of any size, as SQL and as the requests of its apps."""

import hashlib
import random
import time
from collections.abc import Iterator
from dataclasses import dataclass

from script import Flow, Step
from workloads import SECRET

# Added to each number in a name, so that requests are equally long at every size.
BASE = 10_000_000


def _numbers(dialect: str, count: int) -> str:
    """A table whose column `n` holds 0 to count - 1."""
    last = count - 1
    return {
        "sqlite": "(WITH RECURSIVE s(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM s "
        f"WHERE n < {last}) SELECT n FROM s)",
        "postgresql": f"(SELECT generate_series(0, {last}) AS n)",
        "mysql": f"(SELECT seq AS n FROM seq_0_to_{last})",
    }[dialect] + " numbers"


def app_code(number: int) -> str:
    return f"app{BASE + number}"


@dataclass(frozen=True)
class Population:
    apps: int
    routes: int
    grants_each: int

    def __str__(self) -> str:
        return (
            f"{self.apps:,} apps, {self.routes:,} routes, {self.apps * self.grants_each:,} grants"
        )

    def sql(self, dialect: str) -> str:
        """Fills the empty tables. Grant g is of app g / grants_each, for route g % routes."""

        def name(prefix: str, number: str) -> str:
            if dialect == "sqlite":
                return f"'{prefix}' || ({BASE} + {number})"
            return f"CONCAT('{prefix}', {BASE} + {number})"

        owner = f"n {'DIV' if dialect == 'mysql' else '/'} {self.grants_each}"
        return f"""
            INSERT INTO api_users (app_code, app_name, secret_key)
            SELECT {name("app", "n")}, 'An app', {name(f"{SECRET[:32]}app", "n")}
            FROM {_numbers(dialect, self.apps)};
            INSERT INTO api_info (api_path, api_name, api_type, fixed_salt, rate_limit)
            SELECT {name("/api/orders/r", "n")}, 'A route', 2, '', NULL
            FROM {_numbers(dialect, self.routes)};
            INSERT INTO api_auth (app_code, api_path)
            SELECT {name("app", owner)}, {name("/api/orders/r", f"n % {self.routes}")}
            FROM {_numbers(dialect, self.apps * self.grants_each)};"""

    def request(self, grant: int) -> bytes:
        """A call that this grant permits, signed now in the `header` scheme."""
        code = app_code(grant // self.grants_each)
        path = f"/api/orders/r{BASE + grant % self.routes}"
        now = time.time_ns() // 1_000_000
        sign = hashlib.sha256(f"{code}{SECRET[:32]}{code}{path}{now}".encode()).hexdigest()
        return (
            f"GET {path}?page=1&status=open HTTP/1.1\r\nHost: localhost\r\nUser-Agent: bench\r\n"
            f"Sign-appCode: {code}\r\nSign-time: {now}\r\nSign-sign: {sign}\r\n\r\n"
        ).encode()

    def flows(self, count: int) -> Iterator[Flow]:
        """Spread evenly over all grants, in no order."""
        chance = random.Random(1)
        for _ in range(count):
            yield [Step(self.request(chance.randrange(self.apps * self.grants_each)).decode())]
