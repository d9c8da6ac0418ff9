"""A Redis that moves, or answers but will not serve, and what /readyz says of it."""

import socket
from contextlib import contextmanager

import pytest
from support.admin import BLOCK, Admin
from support.client import Request
from support.redis import MovingAddress
from support.signers import App, now_ms
from support.site import BASICS, becomes, keyed, local_config, verdict
from support.waiting import wait_for

OLD, NEW = App("app", "old-in-redis-81c2"), App("app", "new-in-redis-44e0")
MARKER = "saltgate:v1:marker"
SECRET_KEY = "sign:secretKey:app"
with_and_without_info = pytest.mark.parametrize("info", ["+info", "-info"])


def config(redis, **settings):
    return local_config(BASICS, redis=redis.url(), admin=BLOCK, server={"threads": 1}, **settings)


def readiness(gateway):
    return Admin(gateway).raw(Request("GET", "/readyz")).status


def turns(gateway, status):
    """No call is made meanwhile, so the gateway has to find out by itself."""
    wait_for(lambda: readiness(gateway) == status, f"/readyz to say {status}")


def accepted(gateway):
    call = keyed()
    assert gateway.send(call).verdict == "ok"
    return call


def recovers(gateway):
    wait_for(lambda: gateway.send(keyed()).verdict == "ok", "the gateway to recover")


@pytest.fixture
def pair(new_redis, info):
    """A primary, its replica, and the address of the first."""
    servers = [new_redis(), new_redis()]
    for server in servers:
        server.call("ACL", "SETUSER", "default", info)
    servers[1].follow(servers[0])
    with MovingAddress(servers[0]) as address:
        yield *servers, address


def promote(replica):
    wait_for(lambda: replica.call("EXISTS", MARKER) == "1", "the marker's copy")
    replica.promote()


@with_and_without_info
@pytest.mark.parametrize("fate", ["demote", "freeze", "kill"])
def test_a_failover_is_followed_and_what_the_replica_missed_is_refused(serve, pair, fate):
    old, new, address = pair
    gateway = serve(config(address))
    copied = accepted(gateway)
    promote(new)
    missed = accepted(gateway)

    getattr(old, fate)()
    turns(gateway, 503)
    address.target = new
    turns(gateway, 200)
    assert gateway.send(missed).verdict == "expired"
    assert gateway.send(copied).verdict in ("replayed", "expired")
    accepted(gateway)


@with_and_without_info
def test_an_address_is_followed_though_the_old_primary_still_serves(serve, pair):
    _, new, address = pair
    gateway = serve(config(address))
    promote(new)
    missed = accepted(gateway)
    address.target = new
    wait_for(lambda: "replaced" in gateway.stderr, "the gateway to notice")
    assert gateway.send(missed).verdict == "expired"
    before = int(new.call("DBSIZE"))
    accepted(gateway)
    assert int(new.call("DBSIZE")) > before


@with_and_without_info
def test_what_a_latecomer_accepted_on_the_old_primary_is_refused(serve, pair):
    old, new, address = pair
    late = serve(config(address))
    promote(new)
    early = serve(config(new))
    missed = accepted(late)
    for _ in range(2):
        old.call("PERSIST", MARKER)
        wait_for(lambda: old.call("TTL", MARKER) != "-1", "the next check")
    address.target = new
    old.kill()
    recovers(late)
    assert [gateway.send(missed).verdict for gateway in (early, late)] == ["expired"] * 2


def test_a_move_to_a_redis_in_use_by_others_is_a_loss(serve, new_redis):
    old, other = new_redis(), new_redis()
    serve(config(other))
    with MovingAddress(old) as address:
        gateway = serve(config(address))
        missed = accepted(gateway)
        address.target = other
        old.kill()
        recovers(gateway)
        assert gateway.send(missed).verdict == "expired"


def test_a_call_dated_ahead_outlasts_a_loss_and_an_outage_does_not_spend_one(serve, redis):
    gateway = serve(config(redis))
    used, turned_away = (keyed(time=now_ms() + 200_000) for _ in range(2))
    assert gateway.send(used).verdict == "ok"
    redis.kill()
    turns(gateway, 503)
    assert gateway.send(turned_away).verdict == "unavailable"
    redis.start()
    recovers(gateway)
    assert [gateway.send(call).verdict for call in (used, turned_away)] == ["replayed", "ok"]


@with_and_without_info
def test_silent_connections_are_replaced_and_nothing_is_lost(serve, pair):
    *_, address = pair
    gateway = serve(config(address))
    used, unsent = accepted(gateway), keyed()
    address.silence()
    recovers(gateway)
    assert [gateway.send(call).verdict for call in (used, unsent)] == ["replayed", "ok"]


@contextmanager
def setting(redis, name, value, usual):
    redis.call("CONFIG", "SET", name, value)
    yield
    redis.call("CONFIG", "SET", name, usual)


@contextmanager
def waiting_on(redis, line):
    with socket.create_connection(("127.0.0.1", redis.port)) as connection:
        connection.sendall(line + b"\r\n")
        yield connection


def full(redis):
    return setting(redis, "maxmemory", 1, 0)


def short_of_replicas(redis):
    return setting(redis, "min-replicas-to-write", 1, 0)


@contextmanager
def read_only(redis):
    redis.demote()
    yield
    redis.promote()


@contextmanager
def orphaned(redis):
    with setting(redis, "replica-serve-stale-data", "no", "yes"), read_only(redis):
        yield


@contextmanager
def unable_to_save(redis):
    (redis.folder / "dump.rdb").mkdir()
    with setting(redis, "save", "3600 1", ""):
        redis.call("BGSAVE")
        yield


@contextmanager
def busy(redis):
    redis.call("CONFIG", "SET", "lua-time-limit", 10)
    with waiting_on(redis, b'EVAL "while true do end" 0'):
        yield
        redis.call("SCRIPT", "KILL")


@contextmanager
def loading(redis):
    redis.call("DEBUG", "POPULATE", 3000, "filler", 1024)
    redis.call("CONFIG", "SET", "loading-process-events-interval-bytes", 1024)
    redis.call("CONFIG", "SET", "rdbcompression", "no")
    with setting(redis, "key-load-delay", 20_000, 0), waiting_on(redis, b"DEBUG RELOAD"):
        yield


@contextmanager
def paused(redis):
    redis.call("CLIENT", "PAUSE", 60_000, "WRITE")
    yield
    redis.call("CLIENT", "UNPAUSE")


@contextmanager
def forbidding(redis):
    redis.call("ACL", "SETUSER", "default", "-evalsha")
    yield
    redis.call("ACL", "SETUSER", "default", "+evalsha")


CAUSES = {
    full: "out of memory",
    short_of_replicas: "too few replicas",
    read_only: "read-only",
    orphaned: "replica",
    unable_to_save: "cannot save",
    busy: "busy",
    loading: "loading",
    paused: "in time",
    forbidding: "ACL",
}


@pytest.mark.parametrize("state", CAUSES)
def test_readyz_follows_a_redis_that_will_not_serve(serve, new_redis, state):
    redis = new_redis("--enable-debug-command", "local")
    redis.call("ACL", "SETUSER", "default", "-info")
    gateway = serve(config(redis))
    used = accepted(gateway)
    with state(redis):
        turns(gateway, 503)
        assert gateway.send(keyed()).verdict == "unavailable"
        wait_for(lambda: CAUSES[state] in gateway.stderr.partition("unavailable")[2], "the cause")
        assert readiness(gateway) == 503
    turns(gateway, 200)
    accepted(gateway)
    assert gateway.send(used).verdict == "replayed"


@pytest.mark.parametrize("info", ["-info"])
@pytest.mark.parametrize("fate", ["demoted", "silent", "left"])
def test_secrets_follow_a_failover(serve, pair, fate):
    old, new, address = pair
    old.call("SET", SECRET_KEY, OLD.secret)
    gateway = serve(config(address, sign={"secret-key-strategy": "redis"}))
    promote(new)
    new.call("SET", SECRET_KEY, NEW.secret)
    assert verdict(gateway, OLD) == "ok"
    address.target = new
    if fate == "demoted":
        old.demote()
    elif fate == "silent":
        address.silence()
    becomes(gateway, "ok", NEW)
    assert verdict(gateway, OLD) == "bad_signature"
    turns(gateway, 200)


def test_a_gateway_that_cannot_read_its_secrets_is_not_ready(serve, redis):
    redis.call("SET", SECRET_KEY, OLD.secret)
    gateway = serve(config(redis, sign={"secret-key-strategy": "redis"}))
    redis.call("ACL", "SETUSER", "default", "-mget")
    turns(gateway, 503)
    assert verdict(gateway, OLD) == "ok"
    redis.call("ACL", "SETUSER", "default", "+mget")
    turns(gateway, 200)
