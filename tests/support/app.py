"""Starts `cfp app` on the loopback address, and uses it by HTTP."""

import http.client
import io
import json
import re
import subprocess
import sys
import time
import zipfile
from pathlib import Path
from urllib.parse import parse_qs, urlencode, urlsplit

from support.processes import OWN_CONSOLE, PATIENCE, press_ctrl_c

CFP = Path(sys.executable).with_name("cfp")


class App:
    def __init__(self, *arguments, command=(CFP,), **options):
        self.process = subprocess.Popen(
            [*command, "app", "--no-browser", *map(str, arguments)],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            **OWN_CONSOLE,
            **options,
        )
        self.address = self.process.stdout.readline().strip()
        parts = urlsplit(self.address)
        self.port, self.token = parts.port, parse_qs(parts.query)["token"][0]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.process.returncode is None:
            assert "Traceback" not in self.ctrl_c()[2]

    def ctrl_c(self, stop=None):
        """The exit status, and what was printed after the address."""
        if stop is None:
            press_ctrl_c(self.process)
        else:
            self.process.send_signal(stop)
        printed = self.process.communicate(timeout=PATIENCE)
        return self.process.returncode, *printed

    def request(self, method, path, body=None, headers=None, **query):
        query = {name: v for name, v in ({"token": self.token} | query).items() if v is not None}
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        try:
            connection.request(method, f"{path}?{urlencode(query)}", body, headers or {})
            answer = connection.getresponse()
            return answer.status, answer.read(), answer.headers
        finally:
            connection.close()

    def screen(self):
        return self.request("GET", "/screen")[1].decode()

    def until(self, pattern):
        deadline = time.monotonic() + PATIENCE
        while not re.search(pattern, screen := self.screen()):
            assert time.monotonic() < deadline, screen
            time.sleep(0.02)
        return screen

    def settled(self):
        return self.until('data-busy="false"')

    def begin(self, action, **arguments):
        body = json.dumps({name: str(value) for name, value in arguments.items()})
        shown = dict(re.findall('data-(revision|notice)="(.*?)"', self.screen()))
        status, screen, _ = self.request("POST", f"/do/{action}", body, **shown)
        assert status == 200, screen
        return screen.decode()

    def do(self, action, **arguments):
        self.begin(action, **arguments)
        return self.settled()

    def upload(self, files, action="open"):
        for number, (name, data) in enumerate(files.items()):
            first = None if number else ""
            assert self.request("PUT", "/upload", data, name=name, first=first)[0] == 204
        return self.do(action)


def files_at(*paths):
    return {path.name: path.read_bytes() for path in paths}


def unpack(archive, folder):
    """Gives the project file of a saved project, from its bytes."""
    with zipfile.ZipFile(io.BytesIO(archive)) as packed:
        packed.extractall(folder)
    return folder / "plant.toml"
