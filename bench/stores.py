"""Measures the gateway with a large database, and with Redis.

The gateway has one core. The load, the upstream and the store's server share another.
"""

import argparse
import importlib
import json
import os
import random
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

import load
import peers
from population import Population, app_code
from run import new_folder, positive, report
from server import HOST, BenchError, Server, free_port, serving
from workloads import APP, SECRET, accesskey_gets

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


@dataclass(frozen=True)
class Rig:
    options: argparse.Namespace
    load_core: int
    gateway_core: int
    upstream_port: int

    @contextmanager
    def gateway(self, settings: dict[str, object]) -> Iterator[Server]:
        with ExitStack() as stack:
            folder, port = new_folder(stack), free_port()
            common = {
                "server": {"listen": f"{HOST}:{port}", "threads": 1, "access-log": False},
                "upstream": f"http://{HOST}:{self.upstream_port}",
            }
            file = folder / "saltgate.yaml"
            file.touch(mode=0o600)
            file.write_text(json.dumps(common | settings))
            command = [str(self.options.saltgate), "serve", "--config", str(file)]
            yield stack.enter_context(serving(command, port, self.gateway_core, folder))

    def compare(self, gateways: dict[str, tuple[Server, Path]], renew: bool = False) -> None:
        """Lets each gateway in turn answer its file of requests; `renew` signs fresh nonces."""
        samples: dict[str, list[load.Sample]] = {name: [] for name in gateways}
        for number in range(self.options.rounds + 1):
            seconds = self.options.seconds if number else 1  # The first round warms up.
            if renew:
                for file in {file for _, file in gateways.values()}:
                    load.prepare(file, accesskey_gets(self.options.max_rate * seconds))
            for name in list(gateways)[:: 1 if number % 2 else -1]:
                sample = load.measure(*gateways[name], seconds, self.load_core)
                if number:
                    samples[name].append(sample)
        report(samples)


def reading(url: str) -> dict[str, object]:
    return {"database": url, "sign": {"config-mode": "database"}}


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
    for table in ("api_users", "api_auth"):
        for status in (0, 1):
            time.sleep(chance.random() / 2)  # Or every change would just follow a poll.
            database.sql(f"UPDATE {table} SET status = {status} WHERE app_code = '{app_code(0)}'")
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
                with rig.gateway(reading(url)) as gateway:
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
        gateways = {}
        for name, size in (("small", Population(1, 1, 1)), ("large", population)):
            file = new_folder(stack) / "requests"
            load.prepare(file, size.requests(rig.options.max_rate * rig.options.seconds))
            settings = reading(filled(stack, "sqlite", size).url)
            gateways[name] = (stack.enter_context(rig.gateway(settings)), file)
        rig.compare(gateways)


def ledger(rig: Rig, _: Population) -> None:
    print("\naccesskey GET: the embedded ledger against Redis (gateway CPU alone)", flush=True)
    app = {"app-code": APP, "secret-key": SECRET, "permit-paths": "/api/**"}
    local: dict[str, object] = {
        "sign": {"local-apps": [app]},
        "routes": [{"path": "/api/orders", "scheme": "accesskey"}],
    }
    with ExitStack() as stack:
        file = new_folder(stack) / "requests"
        shared = local | {"redis": stack.enter_context(redis.Redis()).url()}
        gateways = {
            name: (stack.enter_context(rig.gateway(settings)), file)
            for name, settings in (("embedded", local), ("redis", shared))
        }
        rig.compare(gateways, renew=True)


PARTS = {"scale": scale, "watch": watch, "ledger": ledger}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--saltgate", type=Path, default=Path("build/saltgate"), help="the program")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--dialects", nargs="+", choices=STYLES, default=list(STYLES))
    parser.add_argument(
        "--apps", type=positive, default=100_000, help="with a tenth as many routes, 10 grants each"
    )
    parser.add_argument("--rounds", type=positive, default=5)
    parser.add_argument("--seconds", type=positive, default=2, help="for each side in each round")
    parser.add_argument("--idle-seconds", type=positive, default=5, help="to watch for no change")
    parser.add_argument(
        "--max-rate", type=positive, default=200_000, help="requests to prepare for each second"
    )
    options = parser.parse_args()
    population = Population(options.apps, max(options.apps // 10, 10), 10)
    cores = sorted(os.sched_getaffinity(0))
    try:
        if len(cores) < 2:
            raise BenchError("it needs two cores")
        os.sched_setaffinity(0, {cores[0]})  # The stores' servers inherit this.
        with ExitStack() as stack:
            folder, port = new_folder(stack), free_port()
            stack.enter_context(serving(peers.upstream(folder, port), port, cores[0], folder))
            for part in options.parts:
                PARTS[part](Rig(options, cores[0], cores[-1], port), population)
    except BenchError as error:
        print(f"The benchmark failed: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
