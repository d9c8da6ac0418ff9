"""Alerts, from a real gateway to real receivers."""

import base64
import hmac
import json
import re
import signal
import socket
from contextlib import ExitStack, closing
from datetime import UTC, datetime, timedelta
from urllib.parse import parse_qs, urlsplit

import pytest
from support.admin import BLOCK, Admin
from support.program import free_port, run
from support.receivers import Hook, MailServer
from support.signers import App, now_ms
from support.site import verdict
from support.tls import issue
from support.waiting import wait_for

HUSH = "hush-51f0c2"
NAME = '<b>"*茶*"[x](y)'
SOON = (datetime.now(UTC) + timedelta(days=2)).isoformat(timespec="seconds")
MAIL = {"type": "email", "from": "gate@example.com", "to": ["a@example.com", "b@example.com"]}
LOGIN = {"user": "gate", "password": HUSH}


def config(*receivers, alerts=None, **settings):
    """One of its apps is about to expire, so an alert fires at the start."""
    apps = [{"app-code": NAME, "expire-time": SOON}, {"app-code": "shop"}]
    apps = [{**app, "secret-key": HUSH * 3, "permit-paths": "/**"} for app in apps]
    alerts = {"interval": "1s", "receivers": receivers, **(alerts or {})}
    settings = {"sign": {"local-apps": apps}, "alerts": alerts, "time-zone": "UTC", **settings}
    return json.dumps(settings, ensure_ascii=False)


def webhook(hook):
    return {"type": "webhook", "url": f"{hook.url}/hook?token={HUSH}"}


def failed(gateway, position):
    """Waits for a receiver's failure, and returns its line of the log."""
    mark = f"did not reach receiver {position} "
    wait_for(lambda: mark in gateway.stderr, mark)
    assert HUSH not in gateway.stderr + gateway.stdout
    return next(line for line in gateway.stderr.splitlines() if mark in line)


@pytest.fixture
def opened():
    with ExitStack() as stack:
        yield lambda receiver: stack.enter_context(closing(receiver))


def test_refusals_fire_and_resolve_while_other_receivers_are_dead(serve, opened):
    hook, silent = opened(Hook()), opened(socket.create_server(("127.0.0.1", 0)))
    hanging = f"127.0.0.1:{silent.getsockname()[1]}"
    gateway = serve(
        config(
            {"type": "webhook", "url": f"http://127.0.0.1:{free_port()}/{HUSH}"},
            {"type": "webhook", "url": f"http://{hanging}/"},
            {**MAIL, "url": f"smtp://{hanging}"},
            webhook(hook),
            alerts={"refusals": {"threshold": 3, "window": "3s"}},
        )
    )
    assert [verdict(gateway, App("shop", "wrong")) for _ in range(3)] == ["bad_signature"] * 3
    wait_for(lambda: len(hook.alerts(state="resolved")) == 2, "the refusals to die down")
    (fired,) = hook.alerts(kind="app_refusals", state="firing", subject="shop")
    assert "3 calls" in fired["message"] and "bad_signature" in fired["message"]
    assert len(hook.alerts(kind="route_refusals", state="firing", subject="/**")) == 1
    assert len(hook.alerts(kind="app_expiring", subject=NAME, expires=SOON)) == 1
    assert len(hook.posts) <= 3
    assert hook.posts[0][0] == f"/hook?token={HUSH}"
    assert "connect" in failed(gateway, 1)


def test_a_store_goes_down_and_comes_up(serve, opened, redis):
    hook = opened(Hook())
    serve(config(webhook(hook), alerts={"store-down-for": 0}, redis=redis.url()))
    wait_for(hook.alerts, "the first alert")
    redis.kill()
    wait_for(lambda: hook.alerts(kind="store_down", subject="redis"), "the outage")
    redis.start()
    wait_for(lambda: hook.alerts(kind="store_down", state="resolved"), "the recovery")


def test_a_certificate_is_announced_before_it_expires(serve, opened, tmp_path):
    hook = opened(Hook())
    root = issue(tmp_path, "root", hosts=(), days=(-1, 900))
    middle = issue(tmp_path, "middle", root, hosts=(), days=(-1, 3))

    def with_certificate(by):
        made = issue(tmp_path, "leaf", by, days=(-1, 90))
        tls = {"cert": str(made.cert), "key": str(made.key)}
        return config(webhook(hook), server={"tls": tls}, admin=BLOCK, language="zh")

    def days_left():
        text = Admin(gateway).send("GET", "/metrics").body.decode()
        (end,) = re.findall(r'certificate_expiry_timestamp_seconds{listener="server"} (\d+)', text)
        return round((int(end) - now_ms() / 1000) / 86400)

    gateway = serve(with_certificate(root))
    wait_for(hook.alerts, "the first alert")
    assert (hook.alerts(kind="certificate_expiring"), days_left()) == ([], 90)
    gateway.reload(with_certificate(middle))
    wait_for(lambda: hook.alerts(kind="certificate_expiring"), "the warning")
    (alert,) = hook.alerts(kind="certificate_expiring", subject="server")
    assert alert["expires"] in alert["message"] and "证书" in alert["message"]
    assert days_left() == 3


def test_a_robot_gets_signed_text_and_a_retry_after_an_errcode(serve, opened):
    robot = opened(Hook((200, f'{{"errcode":310000,"errmsg":"{HUSH}"}}'), (200, '{"errcode":0}')))
    secret = f"SEC{HUSH}"
    receiver = {"type": "dingtalk", "url": f"{robot.url}/send?access_token={HUSH}"}
    gateway = serve(config({**receiver, "secret": secret}, language="zh"))
    wait_for(lambda: len(robot.posts) == 2, "the retry")
    assert "errcode 310000" in failed(gateway, 1)
    for target, sent in robot.posts:
        query = {name: value for name, (value,) in parse_qs(urlsplit(target).query).items()}
        signed = hmac.digest(secret.encode(), f"{query['timestamp']}\n{secret}".encode(), "sha256")
        assert (query["access_token"], query["sign"]) == (HUSH, base64.b64encode(signed).decode())
        assert abs(int(query["timestamp"]) - now_ms()) < 3_600_000
        assert sent["msgtype"] == "text"
        quoted = json.dumps(NAME, ensure_ascii=False)
        assert sent["text"]["content"].endswith(f"应用 {quoted} 将于 {SOON} 过期。")


def test_mail_goes_over_verified_tls_or_not_at_all(serve, opened, tmp_path):
    authority = issue(tmp_path, "authority", hosts=())
    good, stranger = issue(tmp_path, "good", authority), issue(tmp_path, "stranger")
    trusted = [opened(MailServer(good)), opened(MailServer(good, smtps=True))]
    unsafe = [opened(MailServer()), opened(MailServer(stranger))]
    relay = opened(MailServer())
    receivers = [{**MAIL, **LOGIN, "url": server.url} for server in (*unsafe, *trusted)]
    receivers.append({**MAIL, "url": relay.url, "starttls": False})
    gateway = serve(config(*receivers), env={"SSL_CERT_FILE": str(authority.cert)})

    for server in (*trusted, relay):
        ((sender, recipients, mail),) = wait_for(lambda server=server: server.mails, "a mail")
        assert (sender, recipients) == (MAIL["from"], MAIL["to"])
        assert [address.addr_spec for address in mail["To"].addresses] == MAIL["to"]
        assert mail["Date"].datetime and mail["Subject"].endswith(": app_expiring")
        assert mail.get_content_type() == "text/plain"
        assert json.dumps(NAME, ensure_ascii=False) in mail.get_content()
        assert server.logins == ([] if server is relay else [("gate", HUSH, True)])
    for position, server in enumerate(unsafe, 1):
        assert "SSL" in failed(gateway, position)
        assert (server.logins, server.mails) == ([], [])
    assert "receiver 3" not in gateway.stderr


def test_a_robots_reason_is_logged_as_text_and_without_secrets(serve, opened):
    reason = f"关键词不匹配\n\x1b[2J {HUSH}-token SEC{HUSH}" + "." * 5000
    robot = opened(Hook((200, json.dumps({"errcode": 310000, "errmsg": reason}))))
    url = f"{robot.url}/send?access_token={HUSH}-token"
    line = failed(serve(config({"type": "dingtalk", "url": url, "secret": f"SEC{HUSH}"})), 1)
    assert r'it said "关键词不匹配\u000a\u001b[2J <hidden> <hidden>...' in line
    assert len(line) < 1000


def test_a_refused_recipient_is_logged_and_the_others_get_the_mail(serve, opened):
    unknown = "550-5.1.1 No such\r\n550 5.1.1 mailbox"
    some = opened(MailServer(refusals={"a@example.com": unknown}))
    none = opened(MailServer(refusals=dict.fromkeys(MAIL["to"], "554 Relay denied")))
    gateway = serve(config(*({**MAIL, "url": s.url, "starttls": False} for s in (some, none))))
    ((_, recipients, _),) = wait_for(lambda: some.mails, "a mail")
    assert recipients == ["b@example.com"]
    said = '"<a@example.com> 550-5.1.1 No such 550 5.1.1 mailbox"'
    wait_for(lambda: said in gateway.stderr, "the reply in the log")
    assert '"<b@example.com> 554 Relay denied"' in failed(gateway, 2)
    assert "did not reach receiver 1 " not in gateway.stderr
    assert re.fullmatch(r"\[\d+(\.\d+){3}\]|[\w-]+(\.[\w-]+)+", some.greetings[0])


def test_a_reload_adds_a_receiver_and_repeats_nothing_to_the_old(serve, opened):
    old, new = opened(Hook()), opened(Hook((503, "")))
    gateway = serve(config(webhook(old)))
    wait_for(old.alerts, "the first alert")
    (gateway.folder / "saltgate.yaml").write_text(config(webhook(new), webhook(old)), "utf-8")
    gateway.process.send_signal(signal.SIGHUP)
    assert "503" in failed(gateway, 1)
    assert new.alerts(kind="app_expiring") and len(old.posts) == 1


@pytest.mark.parametrize(
    ("receiver", "cure"),
    [
        ({"url": f"http://127.0.0.1/{HUSH}"}, "needs a `type`"),
        ({"type": "webhook"}, "needs a `url`"),
        ({"type": "webhook", "url": f"ftp://127.0.0.1/{HUSH}"}, "http or https URL"),
        ({"type": "webhook", "url": "http://127.0.0.1/", "secret": HUSH}, "secret"),
        ({**MAIL, "url": f"smtp://gate:{HUSH}@127.0.0.1"}, "`user` and `password`"),
        ({**MAIL, "url": "127.0.0.1:25"}, "smtp://HOST:PORT"),
        ({**MAIL, **LOGIN, "url": "smtp://127.0.0.1", "starttls": False}, "in the clear"),
        ({**MAIL, "url": "smtp://127.0.0.1", "password": HUSH}, "or neither"),
        ({**MAIL, "url": "smtp://127.0.0.1", "from": "a@example.com\r\nBcc: b"}, "bare address"),
    ],
)
def test_a_bad_receiver_is_named_with_its_cure(binary, tmp_path, receiver, cure):
    (tmp_path / "saltgate.yaml").write_text(config(receiver), "utf-8")
    done = run(binary, "check", cwd=tmp_path)
    assert done.returncode == 1
    assert cure in done.stderr and HUSH not in done.stderr + done.stdout
