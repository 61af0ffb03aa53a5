"""Synthetic charter instances of any size, on real airports, written as files. Size 1 is a busy day of 90 markets."""

import csv
import random
from pathlib import Path

import airportsdata

HOMES = (
    "DUS FRA MUC HAM STR BER HAJ CGN NUE LEJ BRE DRS FMO PAD VIE ZRH BSL SZG LNZ GRZ AMS EIN BRU LUX PRG BLL CPH GVA"
)
RESORTS = (
    "PMI AYT HER RHO LPA TFS HRG FUE KGS CFU AGP FAO IBZ DLM BJV ADB ALC VAR BOJ ACE FNC CHQ OLB CTA SPU DJE MLA LCA"
    " SKG ZTH MAH NAP DBV AGA RAK XRY PFO JTR JMK CAG SUF BRI PUY TIV KLX PVK EFL SMI LEI MIR NBE RMF SSH PMO AHO"
)
OWN = {"B738": 189, "A320": 174, "B752": 221, "B753": 275}
RENTED = {"A319": 144, "A321": 212, "B734": 167, "B737": 148, "B763": 269, "E195": 122, "A21N": 233}
HOURS = (("06:00", "23:30"), ("05:30", "23:00"), ("04:30", "01:30"), ("06:00", "22:30"))
MARKETS, OWN_AIRCRAFT, RENTED_AIRCRAFT = 90, 26, 36


def write_instance(folder: Path, seed: int, size: float = 1.0, days: str = "6") -> Path:
    """Markets and aircraft grow with the size, and airports with its square root. All legs are estimated."""
    pick, directory = random.Random(seed), airportsdata.load("IATA")
    homes, resorts = HOMES.split()[: round(13 * size**0.5)], RESORTS.split()[: round(16 * size**0.5)]
    weights = {
        code: pick.uniform(0.7, 1.3) / (1 + n / len(homes) * 3)
        for codes in (homes, resorts)
        for n, code in enumerate(codes)
    }
    demand = []
    for day in days:
        routes = sorted(
            ((h, a) for h in homes for a in resorts), key=lambda r: pick.expovariate(weights[r[0]] * weights[r[1]])
        )
        for home, abroad in routes[: round(MARKETS * size)]:
            here, there = directory[home], directory[abroad]
            km = 111 * ((here["lat"] - there["lat"]) ** 2 + (0.72 * (here["lon"] - there["lon"])) ** 2) ** 0.5
            passengers = round(pick.lognormvariate(5.3, 0.35) * (0.7 + 1.5 * weights[home] * weights[abroad]))
            demand.append((day, home, abroad, passengers, round((100 + 0.09 * km) * pick.uniform(0.9, 1.15))))
    bases = pick.choices(homes, [weights[home] for home in homes], k=round((OWN_AIRCRAFT + RENTED_AIRCRAFT) * size))
    fleet = []
    for number, base in enumerate(bases):
        name, seats = pick.choice(list((OWN if number < OWN_AIRCRAFT * size else RENTED).items()))
        fleet.append((f"P{number}", name, base, 0 if name in OWN else 22 * seats))
    tables: dict[str, list[tuple[object, ...]]] = {
        "airports": [
            ("airport", "role", "opens", "closes", "turnaround"),
            *((code, "home", *pick.choice(HOURS), pick.choice([50, 60])) for code in homes),
            *((code, "abroad", "", "", 45) for code in resorts),
        ],
        "types": [
            ("type", "seats", "speed_kmh", "cost_per_hour", "cost_per_departure"),
            *((name, seats, 820, 1300 + 16 * seats, 700 + 8 * seats) for name, seats in (OWN | RENTED).items()),
        ],
        "fleet": [("tail", "type", "base", "rent"), *fleet],
        "demand": [("day", "origin", "destination", "passengers", "revenue"), *demand],
    }
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "settings.toml").write_text('week_of = 2027-07-05\ncurrency = "EUR"\n')
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    return folder
