"""Makes one signed call, with the settings of the environment or else of ./.env."""

import os
import re
import sys
from pathlib import Path

import requests

from saltgate import SaltgateError, Signer
from saltgate.requests import SaltgateAuth

LINE = re.compile(r"""\s*(?:export\s+)?(\w+)\s*=\s*(?:"(.*?)"|'(.*?)'|(.*?))(?:\s+#.*)?\s*""")


def read_settings() -> dict[str, str]:
    file = Path(".env")
    lines = file.read_text("utf-8-sig").split("\n") if file.exists() else []
    found = filter(None, map(LINE.fullmatch, lines))
    return {line[1]: line[2] or line[3] or line[4] or "" for line in found} | dict(os.environ)


settings = read_settings()
for name in ("ACCESS_KEY_ID", "SECRET_KEY", "API_BASE_URL"):
    if not settings.get(name):
        sys.exit(f"{name} is not set; put it in .env or the environment.")
try:
    signer = Signer(
        settings["ACCESS_KEY_ID"],
        settings["SECRET_KEY"],
        channel=settings.get("CHANNEL_ID", ""),
        algorithm=settings.get("SIGN_ALGORITHM") or None,
    )
    url = settings["API_BASE_URL"].rstrip("/") + "/api/orders"
    response = requests.get(url, auth=SaltgateAuth(signer), timeout=30)
except (SaltgateError, ValueError) as error:
    sys.exit(str(error))
except requests.RequestException as error:
    # Its text would show the signed URL, which is still good for one call.
    sys.exit(f"{type(error).__name__}: no answer; check API_BASE_URL, and that the gateway runs.")
print(response.text)
sys.exit(0 if response.ok else f"The answer has status {response.status_code}.")
