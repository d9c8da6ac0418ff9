import base64

import pytest

from saltgate import App, Request, SaltgateError, Signer, Verifier
from saltgate._schemes.rfc9421 import signature_of


def test_appendix_b_2_5():
    key = base64.b64decode(
        "uzvJfB4u3N0Jy4T7NZ75MDVcr8zSTInedJtkgcu46YW4XByzNJjxBdtjUkdJPBtbmHhIDi6pcl8jsasjlTMtDQ=="
    )
    headers = [
        ("Host", "example.com"),
        ("Date", "Tue, 20 Apr 2021 02:07:55 GMT"),
        ("Content-Type", "application/json"),
    ]
    request = Request("POST", "/foo?param=Value&Pet=dog", headers)
    parameters = {"created": "1618884473", "keyid": '"test-shared-secret"'}
    made = signature_of(request, ["date", "@authority", "content-type"], parameters, key, "https")
    assert made == ":pxcQw6G3AjtMBQjwo8XzkZf/bws5LelbaMk5rGIGtE8=:"


@pytest.mark.parametrize("nonce", ["", "é", "a\r\nb", "n" * 129])
def test_an_unusable_nonce_is_not_signed(nonce):
    with pytest.raises(SaltgateError, match="malformed_request"):
        Signer("app", "key", scheme="rfc9421", nonce=lambda: nonce).sign(Request("GET", "/"))


def test_escaped_strings_are_read_back():
    code = 'a"b\\c;d, e'
    request = Signer(code, "key", scheme="rfc9421").sign(Request("GET", "/"))
    assert Verifier({code: App(code, ["key"])}.get, scheme="rfc9421").verify(request).code == code
