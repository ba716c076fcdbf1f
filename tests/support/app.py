"""Starts `cfp app` on the loopback address, and uses it by HTTP or in a browser."""

import http.client
import io
import json
import re
import signal
import subprocess
import sys
import time
import zipfile
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import parse_qs, urlencode, urlsplit

from cfp.app import actions, screens, taking
from cfp.app.workspace import Workspace
from support.needs import BROWSER

CFP = Path(sys.executable).with_name("cfp")
LAPTOP = {"width": 1366, "height": 768}
# Long enough for a first run to compile on a busy machine. No test depends on it.
PATIENCE = 240


class App:
    def __init__(self, *arguments, command=(CFP,), **options):
        self.process = subprocess.Popen(
            [*command, "app", "--no-browser", *map(str, arguments)],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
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

    def ctrl_c(self, stop=signal.SIGINT):
        """The exit status, and what was printed after the address."""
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
        status, screen, _ = self.request("POST", f"/do/{action}", body)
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


class User:
    """Each step waits until the page is at rest."""

    def __init__(self, page, folder):
        self.page, self.folder = page, folder

    def rest(self):
        self.page.wait_for_selector("body[data-waiting=false] #screen[data-busy=false]")

    def text(self, selector="main"):
        return self.page.inner_text(selector)

    def click(self, selector):
        self.page.click(selector)
        self.rest()

    def go(self, step):
        self.click(f"nav [data-value={step}]")

    def choose(self, selector, label):
        self.page.select_option(selector, label=label)
        self.rest()

    def type(self, selector, text):
        self.page.fill(selector, str(text))
        self.page.press(selector, "Tab")
        self.rest()

    def press(self, selector, key):
        self.page.press(selector, key)
        self.rest()

    def drag(self, copy, cell):
        self.page.drag_and_drop(copy, cell)
        self.rest()

    def open(self, *paths):
        self.page.set_input_files("#files", paths)
        self.rest()

    def download(self, kind):
        with self.page.expect_download() as download:
            self.page.click(f"#download-{kind}")
        download.value.save_as(path := self.folder / download.value.suggested_filename)
        self.rest()
        return path


@contextmanager
def user_of(app, folder):
    """Fails on any script error, dialog, or request to another address."""
    from playwright.sync_api import sync_playwright

    own, trouble = (f"http://127.0.0.1:{app.port}/", "data:", "blob:"), []
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=BROWSER)
        page = browser.new_context(viewport=LAPTOP).new_page()
        page.set_default_timeout(1000 * PATIENCE)
        for event in ("pageerror", "dialog", "console"):
            page.on(event, trouble.append)
        page.on("request", lambda request: request.url.startswith(own) or trouble.append(request))
        page.goto(app.address)
        user = User(page, folder)
        user.rest()
        yield user
        browser.close()
    assert trouble == []


class Desk:
    """The app in this process, with no server. A refused action raises its error."""

    def __init__(self, files):
        self.space = Workspace()
        actions.open_files(self.space, files)
        self.work.catch_up()

    @property
    def work(self):
        return self.space.current

    @property
    def plant(self):
        return self.work.editor.plant()

    def do(self, action, **arguments):
        actions.perform(self.space, action, {name: str(v) for name, v in arguments.items()})
        self.work.catch_up()
        return screens.screen(self.space)

    def edit(self, action, **arguments):
        return self.do(action, table="routings", **arguments)

    def project(self):
        return taking.download(self.work, "project", "tables").content


def files_at(*paths):
    return {path.name: path.read_bytes() for path in paths}


def unpack(archive, folder):
    """Gives the project file of a saved project, from its bytes."""
    with zipfile.ZipFile(io.BytesIO(archive)) as packed:
        packed.extractall(folder)
    return folder / "plant.toml"
