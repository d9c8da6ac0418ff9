"""What version 1 stored must open for ever. tests/fixtures/README.md says what is in it."""

import shutil
from datetime import UTC, datetime

import pytest
from support.client import Request
from support.issuing import SIGN, ask, get_salt
from support.program import ROOT
from support.signers import App
from support.site import becomes, database_config, manage

FIXTURES = ROOT / "tests" / "fixtures" / "database-v1"
GRACE_ENDS = datetime(2036, 12, 15, 21, 28, tzinfo=UTC)


def partner(secret):
    return App("partner", f"fixture-{secret}-secret-0123456789", "hmac-sha256", "tea")


@pytest.fixture
def version_1(database):
    if database.dialect == "sqlite":
        shutil.copyfile(FIXTURES / "sqlite.db", database.path)
    else:
        database.sql((FIXTURES / f"{database.dialect}.sql").read_text("utf-8"))
    return database


def test_a_version_1_database_keeps_its_meaning(version_1, serve):
    gateway = serve(database_config(version_1.url, routes=None))

    def call(secret, target):
        return gateway.send(partner(secret).accesskey(Request("GET", target))).verdict

    assert call("current", "/api/orders/1") == "ok"
    in_grace = datetime.now(UTC) < GRACE_ENDS
    assert call("retired", "/api/orders/1") == ("ok" if in_grace else "bad_signature")
    assert call("unknown", "/api/orders/1") == "bad_signature"
    assert call("current", "/api/orders/export") == "path_not_permitted"
    assert gateway.get("/health").verdict == "ok"

    web = App("web", "fixture-web-secret-0123456789")
    disabled = App("gone", web.secret).header(Request("GET", "/api/pay"), with_params=True)
    assert gateway.send(disabled).verdict == "app_disabled"
    salt = get_salt(gateway, "web", "/api/pay")
    assert salt["dynamicSalt"] == web.dynamic_salt("/api/pay", "pepper", salt["dynamicSaltTime"])
    assert [ask(gateway, SIGN, salt).verdict for _ in range(2)] == ["ok", "salt_used"]

    file = gateway.folder / "saltgate.yaml"
    manage(file, "db", "migrate")
    manage(file, "route", "add", "/api/new")
    becomes(gateway, "ok", web, "/api/new")
    version_1.sql("UPDATE api_users SET status = 0 WHERE app_code = 'web'")
    becomes(gateway, "app_disabled", web, "/api/new")
