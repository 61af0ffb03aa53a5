"""Where results that only save time are kept."""

import os
from pathlib import Path

import platformdirs


def cache_folder() -> Path | None:
    """Where the facet store is kept, or None for a user who has no home."""
    try:
        return Path(os.environ.get("SCHEDGEN_CACHE_DIR") or platformdirs.user_cache_dir("schedgen", appauthor=False))
    except (KeyError, RuntimeError):
        return None
