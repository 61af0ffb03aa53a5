"""An airline several times its size. Its home airports stay, and its fleet, routes and airports abroad are repeated."""

import shutil
from pathlib import Path

import pandas as pd


def enlarge(instance: Path, times: int, out: Path) -> None:
    """Write it as a folder of tables. The repeats share their homes, so any aircraft can serve any of their routes."""
    out.mkdir(parents=True, exist_ok=True)
    for name in "settings.toml", "types.csv":
        shutil.copyfile(instance / name, out / name)
    names = "airports", "demand", "fleet", "legs"
    tables = {name: pd.read_csv(instance / f"{name}.csv", dtype=str, keep_default_na=False) for name in names}
    airports = tables["airports"]
    abroad = airports.airport[airports.role != "home"]
    for name, table in tables.items():
        repeats = [table]
        for number in range(1, times):
            renamed = {code: f"{code}{number}" for code in (*abroad, *tables["fleet"]["tail"])}
            repeats.append(table.replace(renamed))
        pd.concat(repeats).drop_duplicates().to_csv(out / f"{name}.csv", index=False)
