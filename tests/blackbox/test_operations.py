"""The commands of the guides to running a service that need no root, run as they are written."""

import json
import re

from support.client import Request
from support.daemon import PASSWORD
from support.databases import Postgres
from support.program import ROOT, environment, run
from support.signers import App
from support.site import becomes, manage


def blocks(guide):
    page = (ROOT / "docs/guides" / guide).read_text("utf-8")
    return [b for b in re.findall(r"```sh\n(.*?)```", page, re.S) if "sudo " not in b]


def test_from_one_node_to_three(binary, serve, new_database, redis, tmp_path):
    postgres = new_database("postgresql")
    tools = tmp_path / "bin"
    tools.mkdir()
    (tools / "saltgate").symlink_to(binary)
    env = {
        "PATH": f"{tools}:{Postgres.tool('psql').parent}:{environment()['PATH']}",
        "PGHOST": "127.0.0.1",
        "PGPORT": str(postgres.server.port),
        "PGUSER": "keeper",
        "PGPASSWORD": PASSWORD,
        "PGDATABASE": postgres.name,
    }

    def here(text):
        return re.sub("/etc/saltgate|/var/lib/saltgate", str(tmp_path), text)

    def follow(block):
        done = run("bash", "-ec", here(block), cwd=tmp_path, env=env)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def records(file):
        lists = [manage(file, kind, "list", "--json") for kind in ("app", "route", "grant")]
        return [*lists, manage(file, "app", "show", "partner", "--json")]

    [set_up] = blocks("install-as-a-service.md")
    [move] = blocks("run-several-nodes.md")
    back_up, restore, dump, load = blocks("back-up-and-upgrade.md")
    one, three = tmp_path / "saltgate.yaml", tmp_path / "next.yaml"
    one.write_text(here((ROOT / "packaging/saltgate.yaml").read_text()))
    old = App("partner", re.search(r"\b[0-9a-f]{32,}\b", follow(set_up))[0], "hmac-sha256")
    manage(one, "route", "add", "/orders", "--description", 'tea, "茶"')
    manage(one, "grant", "add", "partner", "/orders", "--expire-time", "2037-01-02 03:04")
    rotated = json.loads(manage(one, "app", "rotate", "partner", "--json"))
    new = App("partner", rotated["secret-key"], "hmac-sha256")
    before = records(one)

    follow(back_up)
    manage(one, "app", "remove", "partner")
    follow(restore)
    assert records(one) == before

    stores = f"database: {json.dumps(postgres.url)}\nredis: {redis.url()}"
    three.write_text(re.sub("(?m)^database: .*", stores, one.read_text()))
    follow(move)
    assert records(three) == before
    assert not (tmp_path / "move").exists()

    own_state = re.sub("(?m)^state-dir: .*", "", three.read_text())
    nodes = [serve(own_state) for _ in range(3)]
    for signer in (old, new):
        call = signer.accesskey(Request("GET", "/api/orders"))
        assert [node.send(call).verdict for node in nodes] == ["ok", "replayed", "replayed"]

    manage(three, "app", "add", "second")
    follow(dump)
    manage(three, "app", "remove", "partner")
    becomes(nodes[2], "bad_signature", new)
    follow(load)
    becomes(nodes[2], "ok", new)
