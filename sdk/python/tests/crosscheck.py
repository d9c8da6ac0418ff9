"""Sends a file of cases to a gateway, by turns through requests and httpx."""

import json
import sys
from pathlib import Path
from urllib.parse import urlencode

import httpx
import requests

import saltgate.httpx
import saltgate.requests
from saltgate import SaltgateError, Signer

OPTIONS = ("scheme", "channel", "algorithm", "with_params", "path_template")


def send(client, url, case):
    signer = Signer(case["app"], case["secret"], **{name: case[name] for name in OPTIONS})
    plug_in, raw = (
        (saltgate.httpx, "content")
        if isinstance(client, httpx.Client)
        else (saltgate.requests, "data")
    )
    fields = [tuple(pair) for pair in case["fields"]]
    body = {
        "none": {},
        "form": {
            raw: urlencode(fields),
            "headers": {"Content-Type": "application/x-www-form-urlencoded"},
        },
        "multipart": {"files": [(name, (None, value)) for name, value in fields]},
        "json": {raw: case["json"].encode(), "headers": {"Content-Type": "application/json"}},
    }[case["body_type"]]
    query = [tuple(pair) for pair in case["query"]]
    try:
        response = client.request(
            case["method"],
            url + case["path"],
            params=query,
            auth=plug_in.SaltgateAuth(signer),
            **body,
        )
    except SaltgateError as error:
        return error.error
    return "ok" if response.status_code // 100 == 2 else f"status_{response.status_code}"


plan = json.loads(Path(sys.argv[1]).read_bytes())
with requests.Session() as first, httpx.Client() as second:
    for number, case in enumerate(plan["cases"]):
        print(send((first, second)[number % 2], plan["base_url"], case))
