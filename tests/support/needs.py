"""Marks for tests that need something from outside the project."""

import os
import shutil
from importlib.util import find_spec

import pytest

# CI sets this, so that nothing passes there by being skipped.
_NOTHING_MAY_BE_MISSING = bool(os.environ.get("CFP_TEST_STRICT"))


def needs(is_at_hand, remedy):
    return pytest.mark.skipif(not is_at_hand and not _NOTHING_MAY_BE_MISSING, reason=remedy)


BROWSER = os.environ.get("CFP_BROWSER") or shutil.which("chromium") or shutil.which("google-chrome")
needs_browser = needs(BROWSER, "no browser: put chromium on PATH or name one in CFP_BROWSER")
FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
needs_firefox = needs(FIREFOX, "put firefox on PATH")
needs_cbc = needs(shutil.which("cbc"), "install cbc")
needs_scip = needs(find_spec("pyscipopt"), "install cfp with its scip extra")
