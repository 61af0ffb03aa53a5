import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from facets import store as store_module
from facets.cover import Cover
from facets.hull import compute_facets
from facets.store import FacetStore

COVER = Cover((144, 174), 300)


def computed(folder):
    """Whether a new run had to compute the facets. They must be right either way."""
    store = FacetStore(folder)
    assert store.facets(COVER) == compute_facets(COVER)
    return store.computed == 1


def test_a_second_run_reads_what_the_first_stored(tmp_path):
    assert [computed(tmp_path), computed(tmp_path)] == [True, False]


@pytest.mark.parametrize("damage", [lambda data: b"junk" * 500, lambda data: data[:5000], lambda data: b""])
def test_a_damaged_file_is_replaced(tmp_path, damage):
    computed(tmp_path)
    path = FacetStore(tmp_path).path
    path.write_bytes(damage(path.read_bytes()))
    assert [computed(tmp_path), computed(tmp_path)] == [True, False]


def test_a_changed_number_is_not_believed(tmp_path):
    computed(tmp_path)
    path = FacetStore(tmp_path).path
    assert b"1, 36]" in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(b"1, 36]", b"1, 96]"))
    assert [computed(tmp_path), computed(tmp_path)] == [True, False]


def test_a_folder_that_cannot_be_made_is_done_without(tmp_path):
    (tmp_path / "home").write_text("a file")
    assert computed(tmp_path / "home" / "cache")


def test_a_locked_store_is_done_without_and_left_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(store_module, "LOCK_WAIT_SECONDS", 0.01)
    computed(tmp_path)
    with closing(sqlite3.connect(FacetStore(tmp_path).path, isolation_level=None)) as other:
        other.execute("BEGIN EXCLUSIVE")
        assert computed(tmp_path)
    assert not computed(tmp_path)


def test_parallel_runs_share_one_store(tmp_path):
    script = (
        "import pathlib, sys; from facets.cover import Cover; from facets.store import FacetStore\n"
        "store = FacetStore(pathlib.Path(sys.argv[1]))\n"
        "for demand in range(250, 310): store.facets(Cover((144, 174), demand))"
    )
    runs = [subprocess.Popen([sys.executable, "-c", script, tmp_path]) for _ in range(3)]
    assert [run.wait() for run in runs] == [0, 0, 0]
    assert not computed(tmp_path)
