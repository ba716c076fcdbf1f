"""The time limit is for solving, and not for loading libraries."""

import importlib
import sys
from importlib.machinery import SourceFileLoader

import pytest

import cfp
from cfp.core import clock
from cfp.core.loading import Preloader, not_counting_imports
from support import own

# It notes whether the clock stood still while it loaded.
MODULE = """
import time
from cfp.core import clock
before = clock.now()
time.sleep(0.02)
was_free = clock.now() == before
"""


@pytest.fixture
def module_in(tmp_path, monkeypatch):
    def write(folder, text=MODULE):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "slow_module.py").write_text(text)
        monkeypatch.syspath_prepend(tmp_path / folder)

    yield write
    sys.modules.pop("slow_module", None)


@pytest.mark.parametrize(("folder", "is_free"), [("site-packages", True), ("her-work", False)])
@pytest.mark.parametrize(
    ("solve", "subject", "method"),
    [
        (cfp.solve, own.BLOCKS, own.planted),
        (cfp.solve_plant, own.PLANT, own.pairs),
        (cfp.solve_virtual, "demo-shop", own.one_job),
    ],
)
def test_a_library_loads_for_free_and_a_users_own_module_does_not(
    module_in, solve, subject, method, folder, is_free
):
    def importing(task):
        importlib.import_module("slow_module")
        return method(task)

    module_in(folder)
    finders = list(sys.meta_path)
    assert solve(subject, method=importing).error is None
    module = sys.modules["slow_module"]
    assert module.was_free == is_free
    assert type(module.__loader__) is type(module.__spec__.loader) is SourceFileLoader
    assert [each for each in sys.meta_path if "cfp" in type(each).__module__] == []
    assert set(finders) <= set(sys.meta_path)


def test_the_clock_goes_on_after_an_import_that_fails(module_in):
    module_in("site-packages", "raise ImportError('broken')")
    with not_counting_imports():
        for name in ("slow_module", "no_such_module"):
            with pytest.raises(ImportError):
                importlib.import_module(name)
        before = clock.now()
        sum(range(100_000))
        assert clock.now() > before


def test_the_clock_goes_on_while_a_library_loads_beside_a_run(module_in):
    module_in("site-packages")
    with not_counting_imports():
        preloader = Preloader("slow_module")
        preloader.start()
        preloader.join()
    assert not sys.modules["slow_module"].was_free
