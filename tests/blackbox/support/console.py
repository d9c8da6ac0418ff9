"""The web console, as an operator uses it."""

import json
import os
import re
import sys
from urllib.parse import quote

from .client import Connection, Request
from .program import BINARY, run
from .signers import App
from .waiting import wait_for

TOKEN = "console-token-5be0a7d41c93f2e86b1d+/="
ADMIN = {"listen": "127.0.0.1:0", "token": TOKEN}


class Console:
    """A gateway, and a browser on its console."""

    def __init__(self, gateway, browser):
        self.gateway, self.browser = gateway, browser
        self.port = int(re.search(r"admin on http://\S+:(\d+)", gateway.stderr)[1])
        self.url = f"http://127.0.0.1:{self.port}/"

    def api(self, method, path, body=None):
        headers = {"Authorization": f"Bearer {TOKEN}", "Content-Type": "application/json"}
        request = Request(method, f"/admin/v1/{path}", headers, json.dumps(body) if body else "")
        with Connection(self.port) as connection:
            response = connection.send(request)
        assert response.status < 300, response.body
        return response.json()

    def sign_in(self, page="overview"):
        self.browser.open(f"{self.url}#token={quote(TOKEN)}")
        self.go(page)

    def go(self, page):
        self.click(f"nav [href='#{page}']")
        self.shows(f"nav [href='#{page}'][aria-current]")
        self.lacks(".loading")

    def shows(self, selector, text=""):
        """Waits until the element holds the text, and returns all of its text."""

        def found():
            whole = self.browser.text(selector)
            return whole is not None and text in whole and [whole]

        return wait_for(found, f"{text!r} in {selector}")[0]

    def lacks(self, selector):
        wait_for(lambda: self.browser.text(selector) is None, f"no {selector}")

    def click(self, selector):
        self.shows(selector)
        self.browser.click(selector)

    def fill(self, **values):
        for name, value in values.items():
            self.browser.type(f"dialog [name={name.replace('_', '-')}]", value)

    def tick(self, value):
        self.click(f"dialog [value={json.dumps(value, ensure_ascii=False)}]")

    def submit(self):
        self.click("#submit")
        self.lacks("#submit")
        self.lacks("[aria-busy=true]")

    def rows(self):
        return self.browser.evaluate("return document.querySelectorAll('tbody tr').length")

    def onboard(self, name, paths, **values):
        """Returns the app, with the secret that the page shows."""
        self.click("#new")
        self.fill(app_name=name, **values)
        for path in paths:
            self.tick(path)
        self.submit()
        self.shows("#dotenv")
        return App(self.shows("#app-code"), self.shows("#secret"))

    def becomes(self, verdict, app, path="/orders", scheme="header"):
        def now():
            return self.gateway.send(getattr(app, scheme)(Request("GET", path))).verdict

        wait_for(lambda: now() == verdict, f"{verdict} on {path}")

    def run_snippets(self, folder):
        """Runs what the dialog offers, and returns the complaints."""
        (folder / ".env").write_text(self.shows("#dotenv"), "utf-8")
        (folder / "call.py").write_text(self.shows("#python"), "utf-8")
        if not (folder / "saltgate").exists():
            (folder / "saltgate").symlink_to(BINARY)
        path = {"PATH": f"{folder}:{os.environ['PATH']}"}
        results = [
            run("sh", "-c", self.shows("#command"), cwd=folder, env=path),
            run(sys.executable, "call.py", cwd=folder),
            run("sh", "-c", ". ./.env", cwd=folder),
        ]
        assert not (folder / "made").exists()
        return [result.stderr for result in results if result.returncode != 0]
