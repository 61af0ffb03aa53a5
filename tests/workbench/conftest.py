import pytest

from tests.workbench.benches import Bench, write_week


@pytest.fixture
def open_bench(tmp_path):
    """Each call closes the last workbench, and starts one on the same folder."""
    opened = []

    def open_it(*paths):
        for bench in opened:
            bench.workspace.close()
        opened.append(Bench(tmp_path / "work", *paths))
        return opened[-1]

    yield open_it
    for bench in opened:
        bench.workspace.close()


@pytest.fixture
def week(tmp_path):
    return write_week(tmp_path)


@pytest.fixture
def bench(open_bench, week):
    return open_bench(*week)
