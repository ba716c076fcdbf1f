"""Where compiled kernels are kept: a cache that cannot go stale and need not be writable."""

import hashlib
import inspect
import os
import sys
import tempfile
import time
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
        """Wait for any other process that is compiling it. On Windows, both go ahead."""
        with ExitStack() as stack:
            if self.folder and sys.platform != "win32":
                with suppress(OSError):
                    _lock(stack.enter_context((self.folder / f"{self._name}.lock").open("a")))
            yield


def _lock(file: Any) -> None:
    import fcntl

    deadline = time.monotonic() + _LONGEST_WAIT
    while time.monotonic() < deadline:
        with suppress(BlockingIOError):
            return fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        time.sleep(_LOOK_EVERY)
    return None


@cache
def _folder_for(package: Path) -> Path | None:
    """numba misses edits to a callee in another file, so the sources' digest names the folder."""
    digest = hashlib.sha256()
    here = Path(__file__).parent
    callees = (package, here, here.with_name(package.name), here.with_name(package.parent.name))
    for source in (file for folder in callees for file in sorted(folder.glob("*.py"))):
        digest.update(source.read_bytes())
    for root in (cache_folder(), os.environ.get("NUMBA_CACHE_DIR")):
        if root:
            folder = Path(root, "kernels", digest.hexdigest()[:16])
            try:
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
            except OSError:
                continue
            return folder
    return None
