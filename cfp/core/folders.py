"""Where cfp keeps compiled kernels and downloaded instances."""

import os
from pathlib import Path


def cache_folder() -> Path:
    if chosen := os.environ.get("CFP_CACHE_DIR"):
        return Path(chosen)
    from platformdirs import user_cache_path

    return user_cache_path("cfp")
