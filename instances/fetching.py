"""Brings the benchmark files into the user's cache, each checked against its checksum."""

import hashlib
import logging
import os
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import quote

from cfp.core.errors import InputError, unknown
from cfp.core.folders import cache_folder
from cfp.instances.known import EXAMPLES, Entry, catalogue
from cfp.io import atomic

SOURCE_SETTING = "CFP_DATA_SOURCE"
_GITHUB = "https://raw.githubusercontent.com"
_TEST_SETS = f"{_GITHUB}/jossanlop/cell-formation/b0f169a30f87a52bb776e2d2d28f4ed7a468ac67"
_PUBLIC_COPIES = {
    "classic": f"{_TEST_SETS}/data/instances/testset_a",
    "set-b": f"{_TEST_SETS}/data/instances/testset_b",
    "boctor": f"{_GITHUB}/damianichi/MBO-Java/6658a9bb8ca1a152cb52486363527bf0bf740710"
    "/BoctorProblem_90_instancias",
}


def fetch(
    names: Iterable[str] | None = None, *, source: str | os.PathLike[str] | None = None
) -> list[Path]:
    """Fetch benchmark files into the cache. Those at hand are not fetched again.

    Parameters
    ----------
    names
        The benchmarks; by default, all.
    source
        A folder or a web address to use in place of the public copies; by default the setting
        CFP_DATA_SOURCE. It may hold each file as a01.txt or under its published name, at its top or
        in classic/, set-b/ and boctor/.

    Returns
    -------
    list of Path
        Their files.
    """
    source = os.fspath(source or os.environ.get(SOURCE_SETTING, ""))
    paths = []
    for name in catalogue() if names is None else [names] if isinstance(names, str) else names:
        if name not in catalogue():
            raise InputError(unknown("benchmark", name, catalogue()))
        entry = catalogue()[name]
        if not is_fetched(entry):
            if source and not _is_address(source):
                atomic.write(_cached(entry), _in_folder(entry, source).read_bytes())
            else:
                _download(entry, source)
        paths.append(_cached(entry))
    return paths


def is_fetched(entry: Entry) -> bool:
    return _is_intact(entry, _cached(entry))


def path_of(name: str) -> Path | None:
    """The file that a name stands for; None if it is no such name. This never uses the network."""
    if name in EXAMPLES or name not in catalogue():
        return EXAMPLES.get(name)
    entry = catalogue()[name]
    source = os.environ.get(SOURCE_SETTING)
    if is_fetched(entry):
        return _cached(entry)
    if source and not _is_address(source):
        return _in_folder(entry, source)
    raise InputError("this benchmark is not in the cache yet; run `cfp instances fetch`")


def _is_address(source: str) -> bool:
    return source.startswith(("http://", "https://"))


def _cached(entry: Entry) -> Path:
    return cache_folder() / "instances" / f"{entry.name}.txt"


def _is_intact(entry: Entry, path: Path) -> bool:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest() == entry.sha256
    except OSError:
        return False


def _places(entry: Entry) -> list[str]:
    files = (f"{entry.name}.txt", entry.file)
    return [f"{folder}{file}" for folder in (f"{entry.collection}/", "") for file in files]


def _in_folder(entry: Entry, folder: str) -> Path:
    present = [path for place in _places(entry) if (path := Path(folder, place)).is_file()]
    for path in present:
        if _is_intact(entry, path):
            return path
    if present:
        raise InputError(f"{present[0]}: its checksum is not that of {entry.name}")
    raise InputError(f"{folder}: has neither {entry.name}.txt nor {entry.file}")


def _download(entry: Entry, mirror: str) -> None:
    import pooch

    pooch.get_logger().setLevel(logging.WARNING)
    base = mirror.rstrip("/") or _PUBLIC_COPIES[entry.collection]
    target = _cached(entry)
    cause = "it is not there"
    for place in _places(entry) if mirror else [entry.file]:
        try:
            pooch.retrieve(f"{base}/{quote(place)}", entry.sha256, target.name, target.parent)
        except ValueError:
            cause = "its checksum is wrong"
        except OSError as failure:
            if getattr(getattr(failure, "response", None), "status_code", None) != 404:
                cause = str(failure)[:200]
                break
        else:
            return
    raise InputError(
        f"{base}: cannot fetch {entry.name}: {cause}. {SOURCE_SETTING} can name a folder or mirror"
    )
