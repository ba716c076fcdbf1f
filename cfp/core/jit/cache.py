"""Where compiled kernels are kept: a cache that cannot go stale and need not be writable."""

import hashlib
import inspect
import os
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from cfp.core.folders import cache_folder

# A process that holds a kernel for longer has been suspended.
_LONGEST_WAIT = 60
_LOOK_EVERY = 0.02


class Entry:
    """One kernel's place in the cache. `folder` is None if nowhere can be written."""

    def __init__(self, function: Callable[..., Any]) -> None:
        source = Path(inspect.getfile(function))
        self.folder = _folder_for(source.parent)
        self._name = f"{source.stem}.{function.__name__}"

    @property
    def is_empty(self) -> bool:
        return self.folder is not None and not any(self.folder.rglob(f"{self._name}-*"))

    def forget(self) -> None:
        for file in self.folder.rglob(f"{self._name}-*") if self.folder else ():
            with suppress(OSError):
                file.unlink()

    @contextmanager
    def held(self) -> Iterator[None]:
        """Wait for any other process that is compiling it."""
        with ExitStack() as stack:
            if self.folder:
                with suppress(OSError):
                    _lock(stack.enter_context((self.folder / f"{self._name}.lock").open("a")))
            yield


def _lock(file: Any) -> None:
    """Until the file is closed."""
    deadline = time.monotonic() + _LONGEST_WAIT
    while not _try_to_lock(file) and time.monotonic() < deadline:
        time.sleep(_LOOK_EVERY)


def _try_to_lock(file: Any) -> bool:
    with suppress(BlockingIOError, PermissionError):
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return True
    return False


@cache
def _folder_for(package: Path) -> Path | None:
    """numba misses edits to a callee in another file, so the sources' digest names the folder."""
    digest = hashlib.sha256()
    here = Path(__file__).parent
    of_the_problem = here.with_name(package.name), here.with_name(package.parent.name)
    callees = package, here, here / "shortcuts", *of_the_problem
    for source in (file for folder in callees for file in sorted(folder.glob("*.py"))):
        digest.update(source.read_bytes())
    for root in (cache_folder(), os.environ.get("NUMBA_CACHE_DIR")):
        if root:
            folder = Path(root, "kernels", digest.hexdigest()[:16])
            try:
                folder.mkdir(parents=True, exist_ok=True)
                # On Windows, tempfile would try name after name in a folder that it may not write.
                probe = folder / f"{uuid.uuid4()}.probe"
                probe.touch()
                probe.unlink()
            except OSError:
                continue
            return folder
    return None
