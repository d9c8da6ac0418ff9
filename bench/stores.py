"""Measures the gateway with a large database, and with Redis.

The gateway has one core. The load, the upstream and the store's server share another.
"""

import importlib
import random
import socket
import sys
import time
from contextlib import AbstractContextManager, ExitStack
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import peers
from population import Population, app_code
from report import table
from rig import Case, Rig, common_options, new_folder, positive, run
from server import HOST, BenchError, Server
from workloads import WORKLOADS

# The tests' own way of starting the servers. It has no types, so it is imported by name.
sys.path.append(str(Path(__file__).resolve().parents[1] / "tests" / "blackbox"))
databases, redis, tables = (
    importlib.import_module(f"support.{name}") for name in ("databases", "redis", "tables")
)

STYLES = {
    "sqlite": "sqlite-datetime",
    "postgresql": "postgresql-timestamp",
    "mysql": "mysql-datetime",
}

# Different requests that the load goes through.
SPREAD = 400_000


def compare(rig: Rig, cases: dict[str, Case]) -> None:
    samples = rig.take_turns(cases)
    first = next(iter(samples.values())).cpu_microseconds
    rows = [
        [
            name,
            f"{sample.cpu_microseconds:.1f}",
            f"{sample.cpu_microseconds / first:.2f}",
            f"{sample.requests_per_second:,.0f}",
        ]
        for name, sample in samples.items()
    ]
    print(table(["Gateway", "CPU µs", "× the first", "Requests/s"], rows))


def reading(rig: Rig, url: str) -> AbstractContextManager[Server]:
    settings: dict[str, object] = {"database": url, "sign": {"config-mode": "database"}}
    return rig.proxy(partial(peers.gateway, settings=settings))


def filled(stack: ExitStack, dialect: str, population: Population) -> Any:
    """A database with the four tables alone, as another program left it."""
    if dialect == "sqlite":
        database = databases.SqliteDatabase(new_folder(stack) / "saltgate.db")
    else:
        server = databases.Postgres() if dialect == "postgresql" else databases.MariaDb()
        database = stack.enter_context(server).new_database()
    tables.existing_database(lambda _: database, STYLES[dialect])
    if dialect == "sqlite":
        database.sql(population.sql(dialect))
    else:
        # Or the server would do this by itself, while it is being measured.
        settle = "VACUUM ANALYZE; " if dialect == "postgresql" else ""
        database.sql(population.sql(dialect) + settle, timeout=600)
    return database


def wait_until(gateway: Server, request: bytes, *, accepted: bool) -> None:
    deadline = time.monotonic() + 60
    while time.monotonic() < deadline:
        with socket.create_connection((HOST, gateway.port), 30) as connection:
            connection.sendall(request)
            with connection.makefile("rb") as answer:
                if answer.readline().split()[1] == (b"200" if accepted else b"401"):
                    return
        time.sleep(0.02)
    raise BenchError(f"a request was never {'accepted' if accepted else 'refused'}")


def cpu_percent(processes: list[Server], seconds: int) -> list[float]:
    before = [process.cpu_seconds() for process in processes]
    time.sleep(seconds)
    return [100 * (p.cpu_seconds() - b) / seconds for p, b in zip(processes, before, strict=True)]


def change_delays(database: Any, gateway: Server, request: bytes) -> list[float]:
    """Seconds from each commit to its effect, for an app and for its grants."""
    delays = []
    chance = random.Random(1)
    for name in ("api_users", "api_auth"):
        for status in (0, 1):
            time.sleep(chance.random() / 2)  # Or every change would just follow a poll.
            database.sql(f"UPDATE {name} SET status = {status} WHERE app_code = '{app_code(0)}'")
            committed = time.monotonic()
            wait_until(gateway, request, accepted=bool(status))
            delays.append(time.monotonic() - committed)
    return delays


def watch(rig: Rig, population: Population) -> None:
    print(f"\n{population}; idle CPU is in % of one core")
    print(f"{'':<22}{'start s':>9}{'change s, median':>18}{'worst':>7}", end="")
    print(f"{'idle gateway':>14}{'idle server':>13}", flush=True)
    for dialect in rig.options.dialects:
        with ExitStack() as stack:
            database = filled(stack, dialect, population)
            servers, accounts = [], {"owner": database.url}
            if dialect != "sqlite":
                servers = [Server(database.server.process.pid, database.server.port)]
                # The reader goes first, while the owner has added nothing to the four tables.
                accounts = {"reader": database.restricted_url("SELECT"), **accounts}
            for account, url in accounts.items():
                request, started = population.request(0), time.monotonic()
                with reading(rig, url) as gateway:
                    wait_until(gateway, request, accepted=True)
                    start = time.monotonic() - started
                    delays = change_delays(database, gateway, request)
                    time.sleep(2)  # For the last reload to end.
                    own, *other = cpu_percent([gateway, *servers], rig.options.idle_seconds)
                print(
                    f"{dialect + ', ' + account:<22}{start:>9.2f}{median(delays):>18.2f}"
                    f"{max(delays):>7.2f}{own:>14.1f}{f'{other[0]:.1f}' if other else '-':>13}",
                    flush=True,
                )


def scale(rig: Rig, population: Population) -> None:
    print(f"\nheader GET on SQLite: one of each (small) against {population} (large)", flush=True)
    with ExitStack() as stack:
        cases = {}
        for name, size in (("small", Population(1, 1, 1)), ("large", population)):
            gateway = stack.enter_context(reading(rig, filled(stack, "sqlite", size).url))
            cases[name] = Case(gateway, rig.script(size.flows(SPREAD)))
        compare(rig, cases)


def ledger(rig: Rig, _: Population) -> None:
    print("\naccesskey GET: the embedded ledger against Redis (gateway CPU alone)", flush=True)
    workload = WORKLOADS["accesskey"]
    embedded, script = partial(peers.saltgate, workload=workload), rig.script([workload.flow])
    with ExitStack() as stack:
        shared = partial(embedded, redis=stack.enter_context(redis.Redis()).url())
        cases = {
            name: Case(stack.enter_context(rig.proxy(command)), script)
            for name, command in (("embedded", embedded), ("redis", shared))
        }
        compare(rig, cases)


PARTS = {"scale": scale, "watch": watch, "ledger": ledger}


def measure(rig: Rig) -> None:
    population = Population(rig.options.apps, max(rig.options.apps // 10, 10), 10)
    for part in rig.options.parts:
        PARTS[part](rig, population)


def main() -> int:
    parser = common_options(__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--dialects", nargs="+", choices=STYLES, default=list(STYLES))
    parser.add_argument(
        "--apps", type=positive, default=100_000, help="with a tenth as many routes, 10 grants each"
    )
    parser.add_argument("--idle-seconds", type=positive, default=5, help="to watch for no change")
    return run(parser.parse_args(), measure)


if __name__ == "__main__":
    sys.exit(main())
