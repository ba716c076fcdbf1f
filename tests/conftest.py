import os
import signal
import sys

import pytest
from hypothesis import HealthCheck, settings

from cfp.cli.main import main
from support.needs import BROWSER

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# A shell starts background jobs with Ctrl-C ignored, and the tests that press it would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in a scratch folder: (exit status, stdout, stderr)."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as exit_:
            main([os.fspath(a) if isinstance(a, os.PathLike) else str(a) for a in arguments])
        return exit_.value.code or 0, *capsys.readouterr()

    return run


@pytest.fixture
def own_path(monkeypatch):
    """Loading a user's file adds its folder to the path, which the next test must not see."""
    monkeypatch.setattr(sys, "path", list(sys.path))


@pytest.fixture
def visit(tmp_path):
    """Opens a result's page offline in Chromium, and fails on any error, dialog or request."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=BROWSER)
        page, trouble = browser.new_context(offline=True).new_page(), []
        for event in ("pageerror", "dialog", "console"):
            page.on(event, trouble.append)
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or trouble.append(r))

        def show(result):
            result.save(tmp_path / "report.html")
            page.goto((tmp_path / "report.html").as_uri())
            return page

        yield show
        browser.close()
    assert trouble == []
