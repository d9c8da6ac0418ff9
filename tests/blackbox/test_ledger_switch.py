"""Nothing passes twice because `redis` was set, unset or changed."""

import json
import secrets
import shutil

import pytest
from support.client import Request
from support.issuing import SIGN, ask, get_salt, get_signature, with_signature
from support.program import run
from support.redis import MovingAddress
from support.signers import now_ms
from support.site import APP, BASICS, keyed, local_config, route

ROWS = [*BASICS, route("/appid")]
HIGH = Request("GET", "/high")
REFUSED = {"expired", "replayed"}


def config(url, **settings):
    file = json.loads(local_config(ROWS, **settings, **({"redis": url} if url else {})))
    file["routes"][-1]["scheme"] = "appid"
    return json.dumps(file)


def restart(gateway, url):
    gateway.kill()
    (gateway.folder / "saltgate.yaml").write_text(config(url))
    gateway.start()


def fresh(ahead=0):
    time = now_ms() + ahead
    return [
        keyed(time=time),
        APP.appid(Request("GET", "/appid"), time=time // 1000),
        APP.header(Request("GET", f"/high?n={secrets.token_hex(8)}"), with_params=True, time=time),
    ]


def verdicts(gateway, calls):
    return {gateway.send(call).verdict for call in calls}


def used(gateway):
    """Calls that have passed: from a right clock and a fast one, and an issued one."""
    calls = [*fresh(), *fresh(50_000)]
    calls.append(with_signature(HIGH, get_signature(gateway, "web", "/high")))
    assert verdicts(gateway, calls) == {"ok"}
    return calls


@pytest.fixture
def urls(new_redis):
    one = new_redis()
    return {"folder": None, "redis": one.url(), "db1": one.url(1), "other": new_redis().url()}


@pytest.mark.parametrize(
    "way",
    ["folder redis folder", "redis folder redis", "redis db1 other"],
)
def test_no_switch_lets_a_call_pass_again_or_holds_up_a_fresh_one(serve, urls, way):
    first, *others = (urls[name] for name in way.split())
    for url in filter(None, others):
        assert verdicts(serve(config(url)), fresh()) == {"ok"}
    gateway = serve(config(first))
    calls = []
    for url in others:
        calls += used(gateway)
        restart(gateway, url)
        assert verdicts(gateway, [*fresh(), *fresh(40_000)]) == {"ok"}
        assert verdicts(gateway, calls) <= REFUSED
        restart(gateway, url)
        assert verdicts(gateway, calls) <= REFUSED


@pytest.mark.parametrize("way", ["folder redis", "redis folder"])
def test_what_was_issued_before_a_round_trip_is_void(serve, urls, way):
    home, away = (urls[name] for name in way.split())
    gateway = serve(config(home))
    issued = with_signature(HIGH, get_signature(gateway, "web", "/high"))
    salt = get_salt(gateway, "web", "/high")
    for url in (away, home):
        restart(gateway, url)
        assert gateway.send(issued).verdict == "expired"
        assert ask(gateway, SIGN, salt).status == 401
    assert ask(gateway, SIGN, get_salt(gateway, "web", "/high")).verdict == "ok"


def test_the_other_gateways_learn_of_a_switch(serve, redis):
    other, gateway = serve(config(redis.url())), serve(config(None))
    calls = fresh()
    assert verdicts(gateway, calls) == {"ok"}
    restart(gateway, redis.url())
    assert verdicts(other, calls) == {"expired"}
    assert verdicts(other, fresh()) == {"ok"}


def test_a_switch_to_a_redis_that_is_down_is_not_forgotten(serve, redis):
    gateway = serve(config(None))
    calls = used(gateway)
    redis.kill()
    restart(gateway, redis.url())
    redis.start()
    restart(gateway, redis.url())
    assert verdicts(gateway, calls) <= REFUSED


def test_another_redis_at_the_same_address_is_a_switch(serve, new_redis):
    other = new_redis()
    serve(config(other.url()))
    with MovingAddress(new_redis()) as address:
        gateway = serve(config(address.url()))
        calls = used(gateway)
        gateway.kill()
        address.target = other
        assert verdicts(gateway.start(), calls) <= REFUSED


@pytest.mark.parametrize("note", [None, "", "2 from a later release"])
def test_a_folder_without_a_good_note_counts_as_used(serve, redis, note):
    gateway = serve(config(None))
    calls = used(gateway)
    file = gateway.folder / "saltgate-state" / "last-ledger"
    file.unlink()
    if note is not None:
        file.write_text(note)
    restart(gateway, redis.url())
    assert verdicts(gateway, fresh()) == {"ok"}
    assert verdicts(gateway, calls) <= REFUSED


@pytest.mark.parametrize("ledger", ["folder", "redis"])
def test_a_restart_or_an_upgrade_refuses_nothing_new(serve, urls, ledger):
    gateway = serve(config(urls[ledger]))
    calls = used(gateway)
    unsent = fresh(-9000), fresh(-8000)
    restart(gateway, urls[ledger])
    assert verdicts(gateway, unsent[0]) == {"ok"}
    assert verdicts(gateway, calls) == {"replayed"}

    # The first release leaves no note, and with Redis no folder.
    gateway.kill()
    state = gateway.folder / "saltgate-state"
    (state / "last-ledger").unlink()
    if ledger == "redis":
        shutil.rmtree(state)
    assert verdicts(gateway.start(), unsent[1]) == {"ok"}


def test_a_start_on_an_emptied_redis_refuses_nothing_new(serve, redis):
    gateway = serve(config(redis.url()))
    for _ in range(3):
        call = APP.appid(Request("GET", "/appid"))
        assert gateway.send(call).verdict == "ok"
        gateway.kill()
        redis.restart()
        gateway.start()
        assert gateway.send(APP.appid(Request("GET", "/appid"))).verdict == "ok"
        assert gateway.send(call).verdict in REFUSED


def test_a_new_password_is_no_switch(serve, redis):
    gateway = serve(config(redis.url()))
    unsent = fresh()
    redis.call("CONFIG", "SET", "requirepass", "new")
    redis.password = "new"
    restart(gateway, redis.url())
    assert verdicts(gateway, unsent) == {"ok"}


def test_redis_needs_no_folder_of_its_own(serve, redis, tmp_path):
    first = serve(config(redis.url()))
    (tmp_path / "file").touch()
    for state in (tmp_path / "file" / "state", first.folder / "saltgate-state"):
        unsent = fresh()
        gateway = serve(config(redis.url(), **{"state-dir": str(state)}))
        assert "Redis works without it" in gateway.stderr
        assert verdicts(gateway, unsent) == {"ok"}
        assert verdicts(first, unsent) == {"replayed"}


def test_a_switch_is_seen_in_a_folder_that_cannot_be_opened(serve, redis):
    gateway = serve(config(None))
    calls = fresh()
    assert verdicts(gateway, calls) == {"ok"}
    gateway.kill()
    (gateway.folder / "saltgate-state" / "ledger" / "shard-07").unlink()
    assert run(*gateway.command).returncode == 1
    restart(gateway, redis.url())
    assert verdicts(gateway, calls) == {"expired"}
    assert verdicts(gateway, fresh()) == {"ok"}
