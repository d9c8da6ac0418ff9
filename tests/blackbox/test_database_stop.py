"""A gateway stops when it is told to, whatever its database is doing."""

import signal
import socket
import subprocess

import pytest
from support.admin import BLOCK, Admin
from support.client import Connection
from support.databases import SERVED
from support.middlemen import PgBouncer
from support.program import BINARY, environment
from support.site import config_file, database_config
from support.waiting import DEADLINE, wait_for


@pytest.fixture
def pooled(new_database, migrated):
    database = migrated(new_database("postgresql"))
    with PgBouncer(database.server) as pooler:
        # Once it has met the server, it lets clients log in even while it is paused.
        pooler.sql(database.name, "SELECT 1")
        yield pooler, database.url_at(pooler.port)


def stop_while_starting(folder, url, wait_until_it_hangs):
    command = [BINARY, "serve", "--listen", "127.0.0.1:0", "--config", config_file(folder, url)]
    with subprocess.Popen(command, env=environment()) as gateway:
        try:
            wait_until_it_hangs()
            gateway.terminate()
            assert gateway.wait(DEADLINE) == 0
        finally:
            gateway.kill()


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT])
def test_it_stops_while_a_paused_pooler_holds_its_connects(pooled, serve, how):
    pooler, url = pooled
    gateway = serve(database_config(url, admin=BLOCK))
    admin = Admin(gateway)
    pooler.sql("pgbouncer", "PAUSE")
    wait_for(lambda: "did not answer in time" in gateway.stderr, "the first connection to fail")
    with Connection(admin.port) as caller:
        caller.write(admin.request("GET", "apps").head("admin"))
        wait_for(lambda: pooler.waiting() >= 3, "the watcher, the salts and the call to wait")
        assert gateway.stop(how) == 0


def test_it_stops_while_a_paused_pooler_holds_its_start(pooled, tmp_path):
    pooler, url = pooled
    pooler.sql("pgbouncer", "PAUSE")
    stop_while_starting(tmp_path, url, lambda: wait_for(pooler.waiting, "the gateway to wait"))


@pytest.mark.parametrize("dialect", SERVED)
def test_it_stops_while_a_silent_server_holds_its_start(tmp_path, dialect):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(DEADLINE)
        url = f"{dialect}://keeper@127.0.0.1:{listener.getsockname()[1]}/gateway"
        held = []
        stop_while_starting(tmp_path, url, lambda: held.append(listener.accept()[0]))
        held[0].close()


def test_it_stops_while_a_frozen_mariadb_holds_its_connects(new_database, migrated, serve):
    database = migrated(new_database("mysql"))
    gateway = serve(database_config(database.url))
    database.server.freeze()
    wait_for(lambda: "is unavailable" in gateway.stderr, "the first connection to fail")
    assert gateway.stop() == 0
