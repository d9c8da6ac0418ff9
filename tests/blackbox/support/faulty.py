"""Clients that sign wrongly on purpose, written from the schemes' rules and not from `explain`."""

import base64
import hashlib
import hmac
import itertools
import json
import random
import re
import time
from dataclasses import dataclass, field
from urllib.parse import quote, quote_plus, urlencode

from .client import Request

SECRET = "explain-secret-5be0-a7d41c93f2"
SCHEMES = ("header", "appid", "accesskey")
CONFIG = json.dumps(
    {
        "sign": {"local-apps": [{"app-code": "shop", "secret-key": SECRET, "permit-paths": "/**"}]},
        "routes": [
            {"path": "/header/{id}", "with-params": True},
            *({"path": f"/{name}/{{id}}", "scheme": name} for name in (*SCHEMES[1:], "rfc9421")),
        ],
    }
)

# A client has at most one mistake of each group.
COMMON = [
    ["algorithm"],
    ["unsorted", "case_blind_order", "natural_order"],
    ["zero_dropped"],
    ["query_left_out", "body_left_out"],
    ["secret_joined"],
    ["secret_newline"],
    ["gbk"],
    ["base64"],
    ["time_unit", "time_zone", "clock_offset"],
    ["float_number"],
]
JSON = [["null_kept"], ["boolean_spelling"], ["nested_included"], ["needless_encoding"]]
GROUPS = {
    "header": [*COMMON, *JSON, ["empty_kept"], ["concrete_path", "path_with_query"]],
    "appid": [*COMMON, *JSON, ["empty_dropped"], ["signature_included"]],
    "accesskey": [
        *COMMON,
        ["no_encoding", "double_encoding", "lower_case_encoding"],
        ["empty_dropped"],
        ["signature_included"],
    ],
}


class Number(str):
    """A number's text, as it is sent."""


def natural(name):
    return [int(part) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def as_json(value):
    return value if isinstance(value, Number) else json.dumps(value, ensure_ascii=False)


@dataclass
class Client:
    """The seed picks the request's content, and the variety of each mistake."""

    scheme: str
    mistakes: tuple = ()
    seed: int = 0
    secret: str = SECRET
    now: float = field(default_factory=time.time)

    def pick(self, topic, *choices):
        return random.Random(f"{self.seed} {topic}").choice(choices)

    def variety(self, mistake, right, *wrong):
        return self.pick(mistake, *wrong) if mistake in self.mistakes else right

    def timestamp(self):
        moment = self.now + self.variety("time_zone", 0, 8 * 3600, -5 * 3600, 19800)
        moment += self.variety("clock_offset", 0, 777, -2500)
        in_seconds = (self.scheme == "appid") != ("time_unit" in self.mistakes)
        return str(int(moment if in_seconds else moment * 1000))

    def content(self):
        query = {
            "q": self.pick("q", "绿茶 a/b", "北京:1", "你好, 世界"),
            "item10": "x",
            "item2": "y",
            "Zone": "z",
            "memo": "",
            "page": "0",
        }
        body = {
            "title": self.pick("title", "订单 #1", "价格@2"),
            "price": Number(self.pick("price", "100.00", "2.50", "19.90")),
            "sku10": "p",
            "sku9": "r",
            "Via": "v",
            "blank": "",
            "count": Number("0"),
        }
        if self.scheme != "accesskey":
            body |= {"gift": True, "rush": False, "coupon": None, "lines": [{"id": 7, "n": "茶"}]}
            body["id"] = Number("9007199254740993")
        fields = {"timestamp": self.timestamp(), "nonce": f"{self.scheme}{self.seed}"}
        if self.scheme == "appid":
            query |= {"appId": "shop", **fields}
        elif self.scheme == "accesskey":
            query |= {"AccessKeyId": "shop", "channelId": "shop", **fields}
        return query, body

    def spell(self, value):
        """None for a value that is left out."""
        if value is None:
            return self.variety("null_kept", None, "null", "None", "")
        if isinstance(value, list):
            compact = json.dumps(value, separators=(",", ":"), ensure_ascii=False)
            return self.variety("nested_included", None, compact, json.dumps(value))
        if value == "":
            drops = "empty_kept" not in self.mistakes and self.scheme == "header"
            return None if drops or "empty_dropped" in self.mistakes else ""
        if value in ("0", False) and "zero_dropped" in self.mistakes:
            return None
        if isinstance(value, bool):
            return self.variety("boolean_spelling", json.dumps(value), str(value))
        if isinstance(value, Number) and "float_number" in self.mistakes:
            passes = "." in value or self.scheme != "accesskey"
            return repr(float(value)).removesuffix(".0") if passes else value
        return value

    def encode(self, text, charset):
        if self.scheme != "accesskey":
            plain = "needless_encoding" not in self.mistakes
            return text if plain else self.pick("encoder", quote, quote_plus)(text, "", charset)
        if "no_encoding" in self.mistakes:
            return text
        text = self.pick("encoder", quote, quote_plus)(text, "", charset)
        if "lower_case_encoding" in self.mistakes:
            return re.sub("%..", lambda escape: escape[0].lower(), text)
        if "double_encoding" in self.mistakes:
            return self.pick("encoder", quote, quote_plus)(text, "")
        return text

    def parameters(self, query, body, charset):
        values = self.variety("query_left_out", query, {}) | self.variety("body_left_out", body, {})
        pairs = {name: self.spell(value) for name, value in values.items()}
        if "signature_included" in self.mistakes:
            pairs[self.signature_field] = ""
        names = [name for name, value in pairs.items() if value is not None]
        if "unsorted" not in self.mistakes:
            key = self.variety("natural_order", None, natural)
            names.sort(key=self.variety("case_blind_order", key, str.lower))
        return "&".join(f"{name}={self.encode(pairs[name], charset)}" for name in names)

    @property
    def signature_field(self):
        return "sign" if self.scheme == "appid" else "signature"

    def signature(self):
        query, body = self.content()
        charset = self.variety("gbk", "utf-8", "gbk")
        secret = self.secret + self.variety("secret_newline", "", "\n", "\r\n")
        path = self.variety("concrete_path", "/header/{id}", "/header/7")
        path = self.variety("path_with_query", path, f"/header/7?{urlencode(query)}")
        layouts = {
            "header": ("{p}shop{s}{path}{t}", "{p}{s}shop{path}{t}", "{p}shop{path}{t}{s}"),
            "appid": ("{p}{s}", "{s}{p}", "{p}&secret={s}", "{s}{p}{s}"),
            "accesskey": ("{p}&key={s}", "{p}{s}", "{p}&appSecret={s}", "{p}&{s}"),
        }
        text = self.variety("secret_joined", *layouts[self.scheme]).format(
            p=self.parameters(query, body, charset), s=secret, path=path, t=self.timestamp()
        )
        right = "sm3" if self.scheme == "header" else "md5"
        algorithm = self.variety("algorithm", right, "sha1", "sha256", "hmac")
        if algorithm == "hmac":
            digest = hmac.digest(secret.encode(), text.encode(charset), "sha256")
        else:
            digest = hashlib.new(algorithm, text.encode(charset)).digest()
        return self.variety("base64", digest.hex(), base64.b64encode(digest).decode())

    def request(self):
        query, body = self.content()
        if self.scheme == "accesskey":
            headers, text = {"Content-Type": "application/x-www-form-urlencoded"}, urlencode(body)
        else:
            headers = {"Content-Type": "application/json"}
            text = "{" + ",".join(f'"{k}":{as_json(v)}' for k, v in body.items()) + "}"
        if self.scheme == "header":
            headers |= {"Sign-appCode": "shop", "Sign-time": self.timestamp()}
            headers["Sign-sign"] = self.signature()
        else:
            query[self.signature_field] = self.signature()
        return Request("POST", f"/{self.scheme}/7?{urlencode(query)}", headers, text)

    def each_mistake_counts(self):
        """False where one mistake hides another, as a body left out hides its booleans."""
        sent = self.request()
        return all(
            Client(self.scheme, rest, self.seed, self.secret, self.now).request() != sent
            for rest in itertools.combinations(self.mistakes, len(self.mistakes) - 1)
        )


def faulty_clients(scheme, count, rounds=1):
    """Every set of `count` mistakes that can occur together, with new content each round."""
    seeds = itertools.count()
    for groups in list(itertools.combinations(GROUPS[scheme], count)) * rounds:
        for mistakes in itertools.product(*groups):
            client = Client(scheme, mistakes, next(seeds))
            if client.each_mistake_counts():
                yield client
