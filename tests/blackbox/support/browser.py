"""Headless Chromium, driven through chromedriver's WebDriver protocol."""

import base64
import os
import shutil
import signal
import subprocess

from .client import Connection, Request, json_request
from .program import environment, free_port
from .waiting import DEADLINE, wait_for

ELEMENT = "element-6066-11e4-a52e-4f735466cecf"
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def installed(name, package):
    path = shutil.which(name)
    assert path, f"{name} is not on PATH: install the package {package}"
    return path


class Browser:
    """A context manager. Elements are named by CSS selectors."""

    def __init__(self, folder):
        self._folder = folder
        self._session = "/session"

    def __enter__(self):
        log = self._folder / "chromedriver.log"
        # Given port 0, chromedriver takes one that is free for IPv6, and exits if IPv4's is not.
        self._port = free_port()
        with open(log, "wb") as output:
            self._driver = subprocess.Popen(
                [installed("chromedriver", "chromium-driver"), f"--port={self._port}"],
                env=environment(),
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        try:
            wait_for(lambda: self._is_ready(log.read_text()), "chromedriver")
            self._start_session()
        except BaseException:
            self._end_driver()
            raise
        return self

    def __exit__(self, *_):
        try:
            self._send(Request("DELETE", self._session))
        finally:
            self._end_driver()

    def _is_ready(self, log):
        assert self._driver.poll() is None, f"chromedriver ended:\n{log}"
        return "started successfully" in log

    def _end_driver(self):
        if self._driver.returncode is None:
            os.killpg(self._driver.pid, signal.SIGKILL)
        self._driver.wait(DEADLINE)

    def _start_session(self):
        flags = [*FLAGS, f"--user-data-dir={self._folder / 'profile'}"]
        if os.geteuid() == 0:
            flags.append("--no-sandbox")  # Chromium does not start as root without it.
        wanted = {
            "goog:chromeOptions": {"binary": installed("chromium", "chromium"), "args": flags},
            "goog:loggingPrefs": {"browser": "ALL"},
        }
        session = self._post("", capabilities={"alwaysMatch": wanted})
        self._session += f"/{session['sessionId']}"

    def _send(self, request):
        with Connection(self._port) as connection:
            connection.socket.settimeout(4 * DEADLINE)
            response = connection.send(request)
        assert response.status == 200, response.body
        return response.json()["value"]

    def _post(self, command, **body):
        return self._send(json_request("POST", self._session + command, body))

    def _element(self, selector):
        return "/element/" + self._post("/element", using="css selector", value=selector)[ELEMENT]

    def open(self, url):
        self._post("/url", url=url)

    def resize(self, width, height):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self._post("/goog/cdp/execute", cmd="Emulation.setDeviceMetricsOverride", params=size)

    def evaluate(self, script, *arguments):
        """Runs the body of a function, and waits for the promise if it returns one."""
        return self._post("/execute/sync", script=script, args=arguments)

    def text(self, selector):
        """None if there is no such element."""
        return self.evaluate("return document.querySelector(arguments[0])?.textContent", selector)

    def click(self, selector):
        """Waits until the element is enabled, then clicks it."""
        element = self._element(selector)
        enabled = Request("GET", f"{self._session}{element}/enabled")
        wait_for(lambda: self._send(enabled), f"{selector} to be enabled")
        self._post(f"{element}/click")

    def type(self, selector, text):
        element = self._element(selector)
        self._post(f"{element}/clear")
        self._post(f"{element}/value", text=text)

    def console(self):
        """The messages logged since the last call."""
        return [entry["message"] for entry in self._post("/se/log", type="browser")]

    def screenshot(self):
        return base64.b64decode(self._send(Request("GET", f"{self._session}/screenshot")))
