"""Tells a user's own code from that of Python, of cfp, and of installed packages."""

import site
import sys
import sysconfig
from functools import cache
from pathlib import Path


@cache
def is_installed(file: str) -> bool:
    """A notebook's cell has no real file, and is the user's."""
    if file.startswith("<"):
        return file.startswith("<frozen")
    return any(Path(file).resolve().is_relative_to(folder) for folder in _folders())


def is_own_module(name: str | None) -> bool:
    module = sys.modules.get(name or "")
    if name == "__main__" or module is None:
        return True
    file = getattr(module, "__file__", None)
    return file is not None and not is_installed(file)


@cache
def _folders() -> list[Path]:
    package = Path(__file__).parents[1]
    paths = sysconfig.get_paths()
    folders: list[str | Path] = [
        paths["stdlib"],
        *site.getsitepackages(),
        site.getusersitepackages(),
    ]
    # In a checkout, these lie beside the package.
    beside = ("models", "heuristics", "instances") * (not (package / "models").is_dir())
    return [
        Path(folder).resolve() for folder in (*folders, package, *map(package.with_name, beside))
    ]
