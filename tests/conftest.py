import gc
import os
import shutil
import sys

import pytest

# Containers often turn bytecode off, and each of the many processes that tests start would compile the package anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
gc.set_threshold(50_000)  # the tests make many small objects and few cycles


@pytest.fixture(autouse=True, scope="session")
def own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SCHEDGEN_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright  # noqa: PLC0415  most tests need none

    on_path = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if not (found := os.environ.get("CHROMIUM") or next(on_path, None)):
        pytest.skip("no Chromium on the PATH; install one, or name it in CHROMIUM")
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=found, args=flags)


def pytest_collection_finish():
    gc.freeze()  # or every collection walks all the libraries that any test imports
