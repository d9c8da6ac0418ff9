"""Seeded awkward requests, as data that each SDK turns into calls of its ecosystem's client."""

import json
import random

SECRET = "cross-check 密钥 +&=%/7f3a"
# Every request holds this value in a place that its signature covers.
MARK = "Original0"
# Those that an app may have. SM3 is the header scheme's, with parameters.
ALGORITHMS = ["md5", "sha1", "sha256", "hmac-sha256"]
TEXTS = [
    *["杭州", "😀👍🏽", "a b", " padded ", "+*~&=%", "%20", "a+b", "!'()/?:@,;$", '"\\<>', "é\t|"],
    *["0", "false", "true", "null", "", "1.50", "1e2", "9007199254740993", "end&", "\u2028"],
]
NAMES = ["id", "Z", "a", "a-b", "a.b", "a_b", "a b", "a[]", "10", "9", "城市", "Ａ", "😀", "*~+"]
JSON_LITERALS = [
    *["0", "-0", "0.0", "1.50", "100.00", "1e2", "1E-7", "0.1", "123456789012345678901234567890"],
    *["true", "false", "null", "[1, 2]", '{"a": {"b": "}"}}', '"\\u676d\\ud83d\\ude00\\n\\/"'],
]


def json_text(chance, names):
    def value():
        if chance.random() < 0.6:
            return chance.choice(JSON_LITERALS)
        return json.dumps(chance.choice(TEXTS), ensure_ascii=chance.random() < 0.3)

    space = chance.choice(["", " ", "\n  "])
    members = [f"{json.dumps(name, ensure_ascii=False)}:{space}{value()}" for name in names]
    return "{" + f",{space}".join(members) + "}"


def pairs(chance, names):
    """Some names come twice; never with a value that one family of clients leaves out."""
    made = [[name, chance.choice(TEXTS)] for name in names]
    kept = [text for text in TEXTS if text not in ("", "0")]
    for name, value in list(made):
        if value in kept and chance.random() < 0.3:
            made.append([name, chance.choice(kept)])
    chance.shuffle(made)
    return made


def case(chance, scheme):
    app = algorithm = chance.choice(ALGORITHMS)
    path, template, with_params = f"/{scheme}", "", False
    if scheme == "header":
        with_params = chance.random() < 0.8
        algorithm = "sm3" if with_params else "sha256"
        path = f"/header/{'params' if with_params else 'plain'}/{MARK}"
        if with_params and chance.random() < 0.5:
            path, template = "/header/params/42", "/header/params/{id}"

    names = chance.sample(NAMES, chance.randint(0, 8))
    body_type = chance.choice(["none", "form", "multipart", "json"])
    split = len(names) if body_type == "none" else chance.randint(0, len(names))
    query, fields = pairs(chance, names[:split]), pairs(chance, names[split:])
    in_body = body_type in ("form", "multipart")
    (fields if in_body else query).append(["mark", MARK])
    return {
        "scheme": scheme,
        "app": f"app-{app}",
        "secret": SECRET,
        "channel": f"channel {app}",
        "algorithm": algorithm,
        "with_params": with_params,
        "path_template": template,
        "method": "GET" if body_type == "none" else chance.choice(["POST", "PUT"]),
        "path": path,
        "query": query,
        "body_type": body_type,
        "fields": fields if in_body else [],
        "json": json_text(chance, names[split:]) if body_type == "json" else "",
    }


def awkward_cases(schemes, count, seed=1):
    chance = random.Random(seed)
    return [case(chance, schemes[number % len(schemes)]) for number in range(count)]
