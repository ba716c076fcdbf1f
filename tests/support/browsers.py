"""A user of the running app, in Chromium or in Firefox. Each step waits for the page to rest."""

import base64
import socket
import time
from contextlib import contextmanager

from support.needs import BROWSER, FIREFOX
from support.processes import PATIENCE

LAPTOP = {"width": 1366, "height": 768}
_AT_REST = "body[data-waiting=false] #screen[data-busy=false]"
_DROP = """files => {
  const dataTransfer = new DataTransfer();
  for (const [name, content] of files) {
    const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
    dataTransfer.items.add(new File([bytes], name));
  }
  const drop = new DragEvent("drop", { dataTransfer, bubbles: true });
  document.querySelector("main").dispatchEvent(drop);
}"""


class User:
    def __init__(self, page, folder):
        self.page, self.folder = page, folder

    def rest(self):
        # This looks at each frame, where waiting for a selector may sleep half a second.
        self.page.wait_for_function("selector => !!document.querySelector(selector)", arg=_AT_REST)

    def text(self, selector="main"):
        return self.page.inner_text(selector)

    def count(self, selector):
        return self.page.locator(selector).count()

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

    def drag(self, item, target, at=(0.5, 0.5)):
        """`at` is a point of the target, in shares of its size from its top left."""
        box = self.page.locator(target).bounding_box()
        position = {"x": at[0] * box["width"], "y": at[1] * box["height"]}
        self.page.drag_and_drop(item, target, target_position=position)
        self.rest()

    def open(self, *paths, control="#files"):
        self.page.set_input_files(control, paths)
        self.rest()

    def drop(self, *paths):
        files = [[path.name, base64.b64encode(path.read_bytes()).decode()] for path in paths]
        self.page.evaluate(_DROP, files)
        self.rest()

    def download(self, kind):
        with self.page.expect_download() as download:
            self.page.click(f"#download-{kind}")
        download.value.save_as(path := self.folder / download.value.suggested_filename)
        self.rest()
        return path


@contextmanager
def user_of(app, folder, locale="en-GB"):
    """Fails on any script error, dialog, or request to another address."""
    from playwright.sync_api import sync_playwright

    own, trouble = (f"http://127.0.0.1:{app.port}/", "data:", "blob:"), []
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=BROWSER, args=[f"--lang={locale}"])
        page = browser.new_context(viewport=LAPTOP, locale=locale).new_page()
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


class FirefoxUser:
    """Playwright drives only its own build of Firefox, so this uses Mozilla's Marionette."""

    def __init__(self, browser, folder):
        self.browser, self.folder = browser, folder

    def rest(self):
        _until(lambda: self.count(_AT_REST))

    def text(self, selector="main"):
        return self._find(selector).text

    def count(self, selector):
        return len(self.browser.find_elements("css selector", selector))

    def click(self, selector):
        self._centred(selector).click()
        self.rest()

    def go(self, step):
        self.click(f"nav [data-value={step}]")

    def choose(self, selector, label):
        options = self._centred(selector).find_elements("css selector", "option")
        next(option for option in options if option.text == label).click()
        self.rest()

    def type(self, selector, text):
        from marionette_driver.keys import Keys

        field = self._centred(selector)
        field.send_keys(Keys.CONTROL, "a")
        field.send_keys(str(text), Keys.TAB)
        self.rest()

    def press(self, selector, key):
        from marionette_driver.keys import Keys

        self._find(selector).send_keys(getattr(Keys, key.removeprefix("Arrow").upper(), key))
        self.rest()

    def drag(self, item, target, at=(0.5, 0.5)):
        size = self._centred(target).rect
        x, y = round((at[0] - 0.5) * size["width"]), round((at[1] - 0.5) * size["height"])
        mouse = self.browser.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})
        mouse.pointer_move(0, 0, origin=self._find(item)).pointer_down()
        mouse.pointer_move(x, y, duration=50, origin=self._find(target)).pointer_up().perform()
        self.rest()

    def open(self, *paths, control="#files"):
        self._find(control).send_keys("\n".join(map(str, paths)))
        self.rest()

    def download(self, kind):
        def new_files():
            files = set(self.folder.iterdir()) - before
            are_whole = all(path.suffix != ".part" and path.stat().st_size for path in files)
            return list(files) if are_whole else []

        before = set(self.folder.iterdir())
        self.click(f"#download-{kind}")
        return _until(new_files)[0]

    def _find(self, selector):
        return self.browser.find_element("css selector", selector)

    def _centred(self, selector):
        element = self._find(selector)
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", [element])
        return element


@contextmanager
def firefox_user_of(app, folder):
    from marionette_driver.marionette import Marionette

    with socket.create_server(("127.0.0.1", 0)) as unused:
        port = unused.getsockname()[1]
    (downloads := folder / "downloads").mkdir()
    preferences = {
        "browser.download.folderList": 2,
        "browser.download.dir": str(downloads),
        "browser.download.alwaysOpenPanel": False,
    }
    browser = Marionette(
        bin=FIREFOX,
        port=port,
        headless=True,
        prefs=preferences,
        gecko_log=str(folder / "firefox.log"),
        workspace=str(folder),
        startup_timeout=PATIENCE,
    )
    try:
        browser.start_session()
        browser.set_window_rect(width=LAPTOP["width"], height=LAPTOP["height"] + 100)
        browser.navigate(app.address)
        user = FirefoxUser(browser, downloads)
        user.rest()
        yield user
    finally:
        browser.cleanup()


def _until(condition):
    deadline = time.monotonic() + PATIENCE
    while True:
        try:
            if found := condition():
                return found
        except FileNotFoundError:  # a download has just been renamed
            pass
        assert time.monotonic() < deadline
        time.sleep(0.03)
