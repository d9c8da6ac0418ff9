"""Lists of upstreams."""

from contextlib import closing

from support.client import Request
from support.upstream import Upstream
from support.waiting import wait_for

POST = Request("POST", "/shared", body="once")


def test_servers_take_turns_and_a_dead_one_loses_no_request(launcher, upstream):
    with closing(Upstream()) as second, closing(Upstream()) as third:
        gateway = launcher.serve(f"""
server: {{threads: 1}}
upstream: [{upstream.url}, {second.url}]
routes:
  - {{path: /shared, scheme: none}}
  - {{path: /own, scheme: none, upstream: [{second.url}, {third.url}]}}
""")
        for request in [POST] * 4 + [Request("GET", "/own")] * 2:
            assert gateway.send(request).status == 200
        assert [len(each.requests) for each in (upstream, second, third)] == [2, 3, 1]

        second.close()
        assert [gateway.send(POST).status for _ in range(6)] == [200] * 6
        assert [each.body for each in upstream.requests] == [b"once"] * 8
        report = f"skipping the upstream 127.0.0.1:{second.port}"
        wait_for(lambda: report in gateway.stderr, report)
        assert gateway.stop() == 0
        assert gateway.stderr.count(report) == 1


def test_a_lone_upstream_is_used_as_soon_as_it_is_back(launcher):
    first = Upstream()
    gateway = launcher.serve("routes: [{path: /shared, scheme: none}]", upstream=first)
    first.close()
    assert gateway.send(POST).status == 502
    with closing(Upstream(first.port)):
        assert gateway.send(POST).status == 200
