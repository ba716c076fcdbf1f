"""Writes a file whole or not at all."""

import errno
import logging
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from cfp.core.errors import InputError

# A virus scanner holds a new file for a moment. These are the seconds between tries.
_WAITS = (0.05, 0.1, 0.2, 0.4)
_LOCKED = errno.EACCES, errno.EPERM, errno.EBUSY

_log = logging.getLogger("cfp")


def write(path: str | os.PathLike[str], content: str | bytes) -> None:
    """For a file that is of use under its own name only."""
    with _beside(path, content) as (temporary, target):
        _replace(temporary, target)


def save(path: str | os.PathLike[str], content: str | bytes) -> Path:
    """For a user's file. If another program has locked it, this gives the name that it got."""
    with _beside(path, content) as (temporary, target):
        try:
            _replace(temporary, target)
            return Path(path)
        except OSError as failure:
            if failure.errno not in _LOCKED or not target.exists():
                raise
        other = _reserved_name(target)
        _replace(temporary, other)
    _log.warning(
        "%s is open in another program, or is read-only. It is unchanged, and %s has the new one.",
        path,
        other.name,
    )
    return other


@contextmanager
def _beside(path: str | os.PathLike[str], content: str | bytes) -> Iterator[tuple[Path, Path]]:
    """Yields a temporary file with the content, and the file that it is to replace."""
    target = Path(path).resolve()
    temporary = target.with_name(f".cfp-{secrets.token_hex(4)}{target.suffix}")
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: cannot be written: it is not a regular file")
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary.write_bytes(content.encode() if isinstance(content, str) else content)
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            temporary.chmod(target.stat().st_mode)
        yield temporary, target
    except OSError as failure:
        raise InputError(f"{path}: cannot be written: {failure.strerror or failure}") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def _replace(temporary: Path, target: Path) -> None:
    for seconds in _WAITS:
        with suppress(PermissionError):
            temporary.replace(target)
            return
        time.sleep(seconds)
    temporary.replace(target)


def _reserved_name(target: Path) -> Path:
    """Of a new, empty file, as in cells-2.xlsx."""
    numbers = count(2)
    while True:
        other = target.with_stem(f"{target.stem}-{next(numbers)}")
        with suppress(FileExistsError):
            other.touch(exist_ok=False)
            return other
