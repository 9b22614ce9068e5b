"""The system's Firefox, driven over WebDriver BiDi. Playwright drives only a Firefox of its own build."""

import json
import os
import re
import shutil
import subprocess
import time
from contextlib import contextmanager
from itertools import count

from websockets.sync.client import connect

from tests.support.browser import PATIENCE_MS, browser_missing

PATIENCE = PATIENCE_MS / 1000
# The pages are files, so Firefox has no need of the network.
PREFERENCES = {
    "network.dns.disabled": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.trr.mode": 5,
    "dom.push.connection.enabled": False,
}


class Tab:
    """`problems` gathers script errors and what the console logs as an error."""

    def __init__(self, socket):
        self._socket, self._ids, self.problems = socket, count(1), []
        self.send("session.new", capabilities={})
        self.send("session.subscribe", events=["log.entryAdded"])
        self.context = self.send("browsingContext.getTree")["contexts"][0]["context"]

    def send(self, method, **params):
        number = next(self._ids)
        self._socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (message := json.loads(self._socket.recv(PATIENCE))).get("id") != number:
            if message["params"]["level"] == "error":
                self.problems.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]

    def open(self, address, width=1920, height=1080):
        size = {"width": width, "height": height}
        self.send("browsingContext.setViewport", context=self.context, viewport=size)
        self.send("browsingContext.navigate", context=self.context, url=address, wait="complete")

    def evaluate(self, function):
        """Calls the JavaScript function, as a Playwright page does."""
        call = f"(async () => JSON.stringify((await ({function})()) ?? null))()"
        answer = self.send(
            "script.evaluate", expression=call, target={"context": self.context}, awaitPromise=True
        )
        assert answer["type"] == "success", answer
        return json.loads(answer["result"]["value"])


@contextmanager
def firefox_tab(profile):
    """Starts Firefox with a new profile in that folder."""
    named = os.environ.get("FJSP_FIREFOX")
    executable = next(filter(None, map(shutil.which, [named] if named else ["firefox-esr", "firefox"])), None)
    if executable is None:
        browser_missing("no Firefox for its browser test: install it, or name it in FJSP_FIREFOX")
    profile.mkdir()
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in PREFERENCES.items())
    (profile / "user.js").write_text("".join(lines))
    command = [executable, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", "0"]
    log = profile / "output.log"
    with (
        log.open("w") as output,
        subprocess.Popen(
            command, stdout=output, stderr=output, env=os.environ | {"HOME": str(profile)}
        ) as process,
    ):
        try:
            with connect(
                f"{_address(process, log)}/session", proxy=None, max_size=None, open_timeout=PATIENCE
            ) as socket:
                yield Tab(socket)
        finally:
            process.kill()


def _address(process, log):
    deadline = time.monotonic() + PATIENCE
    while not (found := re.search(r"BiDi listening on (ws://\S+)\n", log.read_text(errors="replace"))):
        assert process.poll() is None, log.read_text(errors="replace")
        assert time.monotonic() < deadline, "Firefox did not start"
        time.sleep(0.05)
    return found[1]
