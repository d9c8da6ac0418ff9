"""Gateways that share a Redis, and what they do when it fails."""

import resource
from collections import Counter

import pytest
from support.client import Request, json_request
from support.crowd import send_together
from support.daemon import PASSWORD, PASSWORD_MARK
from support.issuing import SALT, SIGN, ask, get_salt
from support.program import BINARY, run
from support.signers import App, now_ms
from support.site import (
    APP,
    BASICS,
    app,
    becomes,
    caller,
    grant,
    keyed,
    local_config,
    route,
    verdict,
    within_one_minute,
)
from support.traffic import Traffic
from support.waiting import wait_for

ROWS = [
    *BASICS,
    *(app("metered", daily_limit=40), grant("metered", "/**"), route("/scarce", rate_limit=70)),
]
DURABLE = ("--appendonly", "yes", "--appendfsync", "no")


def config(redis, db=0, **settings):
    return local_config(ROWS, redis=redis.url(db), **settings)


def tally(nodes, requests):
    return Counter(answer.verdict for answer in send_together(nodes, requests))


def recovers(gateway):
    wait_for(lambda: gateway.send(keyed()).verdict == "ok", "the gateway to recover")


def test_two_gateways_accept_one_of_a_thousand_copies(serve, redis, upstream):
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, 4096)), hard))
    nodes = [serve(config(redis)) for _ in range(2)]
    assert tally(nodes, [keyed()] * 1000) == {"ok": 1, "replayed": 999}
    assert len(upstream.requests) == 1

    single_use = APP.header(Request("GET", "/high"), with_params=True)
    assert tally(nodes, [single_use] * 100) == {"ok": 1, "replayed": 99}
    trade = json_request("POST", SIGN, get_salt(nodes[0], "web", "/high"))
    assert tally(nodes[::-1], [trade] * 100) == {"ok": 1, "salt_used": 99}


def test_two_gateways_accept_exactly_the_limit_of_a_burst(serve, new_redis):
    def attempt():
        redis = new_redis()
        nodes = [serve(config(redis)) for _ in range(2)]
        scarce = [APP.header(Request("GET", "/scarce"))] * 300
        assert tally(nodes, scarce) == {"ok": 70, "rate_limited": 230}
        metered = [keyed(caller("metered")) for _ in range(300)]
        assert tally(nodes, metered) == {"ok": 40, "quota_exceeded": 260}

    within_one_minute(attempt)


def test_a_password_and_a_database_number_are_used_and_every_key_expires(serve, new_redis):
    redis = new_redis(password=PASSWORD)
    gateway = serve(config(redis, db=5))
    assert gateway.send(keyed(caller("metered"))).verdict == "ok"
    assert verdict(gateway, "app", "/scarce") == "ok"
    assert ask(gateway, SIGN, get_salt(gateway, "web", "/high")).verdict == "ok"
    assert redis.call("DBSIZE") == "0"
    keys, expiring = redis.call("INFO", "keyspace").split("db5:keys=")[1].split(",")[:2]
    assert int(keys) >= 4
    assert expiring == f"expires={keys}"
    assert PASSWORD_MARK not in gateway.stdout + gateway.stderr


def test_a_wrong_password_is_named_but_not_shown(launcher, new_redis, upstream, tmp_path):
    text = config(new_redis(password=PASSWORD), upstream=upstream.url).replace("@127", "x@127")
    (tmp_path / "saltgate.yaml").write_text(text)
    done = run(BINARY, "serve", "--config", tmp_path / "saltgate.yaml", "--listen", "127.0.0.1:0")
    assert done.returncode > 0
    assert "password" in done.stderr
    assert PASSWORD_MARK not in done.stdout + done.stderr


@pytest.mark.parametrize("policy", ["noeviction", "allkeys-lru", "volatile-ttl"])
def test_a_policy_that_evicts_is_warned_of(serve, new_redis, policy):
    gateway = serve(config(new_redis("--maxmemory", "64mb", "--maxmemory-policy", policy)))
    assert ("evict" in gateway.stderr) == (policy != "noeviction")


def test_a_full_redis_lets_nothing_through_unrecorded(serve, redis):
    gateway = serve(config(redis))
    redis.call("CONFIG", "SET", "maxmemory", "1")
    call = keyed()
    assert [gateway.send(call).verdict for _ in range(2)] == ["unavailable"] * 2
    redis.call("CONFIG", "SET", "maxmemory", "0")
    recovers(gateway)


@pytest.mark.parametrize("fault", ["kill", "freeze"])
def test_only_requests_that_need_redis_fail_with_it(serve, new_redis, upstream, fault):
    redis = new_redis(*DURABLE, password=PASSWORD)
    gateway = serve(config(redis, db=2, server={"threads": 1}))
    used, unsent = keyed(), keyed()
    assert gateway.send(used).verdict == "ok"
    getattr(redis, fault)()

    salt = json_request("POST", SALT, {"appCode": "web", "path": "/high"})
    needy = [used, keyed(), APP.header(Request("GET", "/scarce")), salt]
    assert tally([gateway], needy) == {"unavailable": 4}
    assert len(upstream.requests) == 1
    assert [verdict(gateway, "app"), gateway.get("/open").verdict] == ["ok", "ok"]

    redis.revive()
    recovers(gateway)
    assert gateway.send(used).verdict == "replayed"
    if fault == "freeze":
        assert gateway.send(unsent).verdict == "ok"
    assert PASSWORD_MARK not in gateway.stdout + gateway.stderr


def test_a_new_redis_refuses_nothing(serve, redis):
    earlier = [keyed(time=now_ms() - 60_000) for _ in range(2)]
    assert [serve(config(redis)).send(call).verdict for call in earlier] == ["ok", "ok"]


@pytest.mark.parametrize("loss", ["restart", "flush"])
def test_what_was_signed_before_redis_lost_its_data_is_refused(serve, redis, upstream, loss):
    nodes = [serve(config(redis)) for _ in range(2)]
    used = [keyed(), APP.header(Request("GET", "/high"), with_params=True)]
    salt = get_salt(nodes[0], "web", "/high")
    assert [nodes[0].send(call).verdict for call in used] == ["ok", "ok"]
    assert ask(nodes[0], SIGN, salt).verdict == "ok"
    if loss == "restart":
        redis.restart()
    else:
        redis.call("FLUSHALL")

    assert "ok" not in tally(nodes, used * 4)
    for node in nodes:
        recovers(node)
    # A node that starts now learns of the loss from the others.
    for node in (*nodes, serve(config(redis))):
        assert [node.send(call).status for call in used] == [401, 401]
        assert ask(node, SIGN, salt).status == 401


@pytest.mark.parametrize("options", [(), DURABLE], ids=["empty", "durable"])
def test_no_copy_gets_through_a_crash_during_traffic(serve, new_redis, upstream, options):
    redis = new_redis(*options)
    nodes = [serve(config(redis)) for _ in range(2)]
    sent = []

    def step():
        call = keyed()
        sent.append(call)
        return tuple(node.send(call).verdict for node in nodes)

    with Traffic(step) as traffic:
        for _ in range(2):
            traffic.wait_for(("ok", "replayed"))
            redis.restart()
        traffic.wait_for(("ok", "replayed"))
    for index, call in enumerate(sent):
        nodes[index % 2].send(call)
    assert set(Counter(seen.target for seen in upstream.requests).values()) == {1}


def test_secrets_may_come_from_redis(serve, redis):
    first, second = App("app", "first-in-redis-81c2"), App("app", "second-in-redis-44e0")
    redis.call("SET", "sign:secretKey:app", first.secret)
    redis.call("SET", "sign:secretKey:stranger", caller("stranger").secret)
    gateway = serve(config(redis, sign={"secret-key-strategy": "redis"}))
    assert verdict(gateway, first) == "ok"
    assert verdict(gateway, APP) == "bad_signature"
    assert verdict(gateway, App("web", "")) == "bad_signature"
    assert verdict(gateway, "stranger") != "ok"

    redis.call("SET", "sign:secretKey:app", second.secret)
    becomes(gateway, "ok", second)
    assert verdict(gateway, first) == "bad_signature"
    redis.call("DEL", "sign:secretKey:app")
    becomes(gateway, "bad_signature", second)
    assert "in-redis" not in gateway.stdout + gateway.stderr
