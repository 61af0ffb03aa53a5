import json
import subprocess
import sys

import pytest

from tests.cli.test_commands import rows, run
from tests.cli.test_season import DEMAND, KILLED, summer

FLEET = "tail,type,base\nTC-A,B738,PMI\n"
THIS_YEAR = "season_start = 2027-03-13\nseason_end = 2027-04-03\n"
LAST_YEAR = "season_start = 2026-03-14\nseason_end = 2026-04-04\n"


def resort_based(folder, settings=THIS_YEAR, **changes):
    return summer(folder, fleet=FLEET, settings=settings, **changes)


def test_last_years_ssim_is_improved_and_then_compared_by_week(tmp_path):
    before = resort_based(tmp_path / "before", LAST_YEAR)
    assert run("season", before, "--out", tmp_path / "old").exit_code == 0
    ssim = tmp_path / "old" / "season.ssim"
    instance = resort_based(tmp_path / "now", demand=DEMAND.replace("180", "360"))
    terms = "--start", ssim, "--retime", 30, "--change-cost", 200
    result = run("season", instance, *terms, "--out", tmp_path / "new")
    assert result.exit_code == 0
    assert "more than the starting schedule, with 8 flights added or dropped" in result.stdout
    summary = json.loads((tmp_path / "new" / "summary.json").read_text())
    assert any("52 weeks later" in warning for warning in summary["warnings"])
    assert (summary["passengers"], summary["change_costs"]) == (3 * 360, 8 * 200)

    compared = run("compare", instance, ssim, tmp_path / "new", "--out", tmp_path / "compared")
    assert (compared.exit_code, "Week of" in compared.stdout) == (0, True)
    weeks = rows(tmp_path / "compared" / "weeks.csv")
    assert [(week["flights_before"], week["flights"]) for week in weeks] == [("2", "4")] * 4
    gain = summary["profit"] - summary["start_profit"]
    assert sum(float(week["difference"]) for week in weeks) == pytest.approx(gain)
    assert "Week by week" in (tmp_path / "compared" / "report.html").read_text()


def test_a_killed_timed_run_resumes(tmp_path):
    instance, out = resort_based(tmp_path / "instance"), tmp_path / "plan"
    assert subprocess.run([sys.executable, "-c", KILLED, instance, out], check=False).returncode == 9
    summary = json.loads(run("season", instance, "--out", out, "--json").stdout)
    assert (summary["resumed"], summary["status"], summary["profit"]) == (True, "optimal", 3 * 180 * 400 - 8 * 11000)
