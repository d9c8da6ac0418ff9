"""On single-use routes, an issued signature is good only for the content it was issued for."""

import json

import pytest
from support.client import Request, form_request, json_request
from support.crowd import send_together
from support.issuing import CHECK_SIGN, SIGN, ask, data, get_salt, get_signature, with_signature
from support.site import BASICS, caller, database_config, local_config

WEB = caller("web")
ROUTES = [
    {"path": "/high", "level": "high"},
    {"path": "/once", "single-use": True, "with-params": True},
]
TEA, SALT_CUBE = {"sku": "茶", "count": 2, "price": 1.5}, {"sku": "b", "tags": ["x", None]}
ORDER = {"user": 7, "items": [TEA, SALT_CUBE]}


def config(**settings):
    return json.dumps({**json.loads(local_config(BASICS, **settings)), "routes": ROUTES})


@pytest.fixture(params=["embedded", "sql salts", "redis"])
def nodes(request, serve, new_database, migrated, new_redis):
    """The gateway that issues, and the one that is called."""
    if request.param == "redis":
        shared = config(redis=new_redis().url())
        return serve(shared), serve(shared)
    if request.param == "embedded":
        return [serve(config())] * 2
    return [serve(database_config(migrated(new_database("sqlite")).url, ROUTES))] * 2


@pytest.fixture(scope="module")
def gateway(module_launcher, module_upstream):
    return module_launcher.serve(config(), upstream=module_upstream)


def call(gateway, issued, body):
    request = json_request("POST", issued["path"], body)
    return gateway.send(with_signature(request, issued)).verdict


def issue_for_whole_body(gateway, request):
    salt = get_salt(gateway, "web", request.target)
    inputs = {f"Sign-{name}": value for name, value in salt.items()}
    return gateway.send(request.but(target=SIGN).plus(inputs))


@pytest.mark.parametrize("path", ["/high", "/once"])
def test_a_changed_order_is_refused_and_uses_nothing_up(nodes, upstream, path):
    issuer, other = nodes
    issued = get_signature(issuer, "web", path, ORDER)

    def verdicts(order):
        checked = ask(other, CHECK_SIGN, {**issued, "params": order})
        return [checked.verdict, call(other, issued, order)]

    for items in ([TEA | {"count": 3}, SALT_CUBE], [TEA, SALT_CUBE, TEA], [TEA], [SALT_CUBE, TEA]):
        assert verdicts(ORDER | {"items": items}) == ["unsigned_content"] * 2
    for forged in ({"user": 7}, ORDER | {"items": None}, ORDER | {"gifts": []}):
        assert verdicts(forged) == ["unsigned_content"] * 2
    assert not upstream.requests
    assert verdicts(ORDER) == ["ok"] * 2
    assert verdicts(ORDER) == ["replayed"] * 2
    assert call(issuer, issued, ORDER) == "replayed"
    assert [json.loads(seen.body) for seen in upstream.requests] == [ORDER]


def test_what_the_app_signs_itself_is_judged_by_the_formula(nodes):
    def twice(path, body):
        signed = WEB.header(json_request("POST", path, {"user": 7}), with_params=True)
        return [nodes[1].send(signed.but(body=json.dumps(body))) for _ in range(2)]

    for refused in twice("/high", ORDER):
        assert refused.verdict == "unsigned_content"
        assert "items" in refused.json()["message"]
    assert [answer.verdict for answer in twice("/high", {"user": 7})] == ["ok", "replayed"]
    assert [answer.verdict for answer in twice("/once", ORDER)] == ["ok", "replayed"]


def test_orders_issued_together_each_get_their_own_use(nodes):
    orders = [{"items": [number // 2]} for number in range(40)]
    asks = [{"appCode": "web", "path": "/once", "params": order} for order in orders]
    answers = send_together(list(nodes), [json_request("POST", SIGN, each) for each in asks])
    pairs = [(data(answer), order) for answer, order in zip(answers, orders, strict=True)]
    for verdict in ("ok", "replayed"):
        assert {call(nodes[1], issued, order) for issued, order in pairs} == {verdict}


def test_the_content_is_remembered_over_a_kill(serve):
    gateway = serve(config())
    issued = get_signature(gateway, "web", "/high", ORDER)
    gateway.kill()
    gateway.start()
    assert call(gateway, issued, {"user": 7}) == "unsigned_content"
    assert call(gateway, issued, ORDER) == "ok"


def test_the_order_may_be_written_another_way(gateway):
    items = '[ {"price":15e-1, "count":2.0, "sku":"\\u8336"},\n{"tags":["x",null],"sku":"b"} ]'
    for issued in (
        get_signature(gateway, "web", "/high", ORDER),
        data(issue_for_whole_body(gateway, json_request("POST", "/high", ORDER))),
    ):
        request = json_request("POST", "/high?user=7", f'{{ "items": {items}, "note": null }}')
        assert gateway.send(with_signature(request, issued)).verdict == "ok"


def test_a_value_that_looks_like_two_fields_stays_one(gateway):
    issued = get_signature(gateway, "web", "/high", {"a": "1&b=2"})
    assert call(gateway, issued, {"a": 1, "b": 2}) == "unsigned_content"
    request = with_signature(form_request("POST", "/high", "a=1%26b%3D2"), issued)
    assert gateway.send(request).verdict == "ok"
    issued = get_signature(gateway, "web", "/once", {"a": 1, "b": 2})
    assert call(gateway, issued, {"a": "1&b=2"}) == "unsigned_content"


def test_a_body_that_is_an_array(gateway):
    issued = data(issue_for_whole_body(gateway, json_request("POST", "/high", [TEA])))
    verdicts = [call(gateway, issued, body) for body in ([SALT_CUBE], {}, [TEA])]
    assert verdicts == ["unsigned_content", "unsigned_content", "ok"]


def test_a_repeated_member_is_ambiguous(gateway):
    issued = get_signature(gateway, "web", "/high", {"o": {"a": 1}})
    assert call(gateway, issued, '{"o":{"a":9,"a":1}}') == "ambiguous_request"


def test_a_strict_route_still_takes_no_file(gateway):
    body = '--x\r\nContent-Disposition: form-data; name="f"; filename="f"\r\n\r\n1\r\n--x--\r\n'
    upload = Request("POST", "/high", {"Content-Type": "multipart/form-data; boundary=x"}, body)
    assert issue_for_whole_body(gateway, upload).verdict == "unsigned_content"
    issued = get_signature(gateway, "web", "/high")
    assert gateway.send(with_signature(upload, issued)).verdict == "unsigned_content"
