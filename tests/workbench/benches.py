"""A workbench to test: through Flask's test client, or as the real command on a port of its own."""

import io
import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager

from schedgen.workbench.app import create_app
from schedgen.workbench.workspace import Workspace
from tests.builders import write_instance

OWN = {"X-Schedgen": "1"}
NASTY = "<img src=x onerror=alert(1)>"
TABLES = {
    "airports": "airport,role,timezone,opens,closes,turnaround\nH,home,UTC,06:00,23:00,50\nA,abroad,UTC,,,50\n"
    "B,abroad,UTC,,,50\n",
    "types": "type,seats\nS,100\nL,150\n",
    "fleet": "tail,type,base\nP1,S,H\nP2,S,H\nP3,L,H\n",
    "demand": "day,origin,destination,passengers,revenue\nMon,H,A,150,60\nMon,H,B,80,50\nTue,H,A,100,60\n"
    "Tue,H,B,90,70\n",
    "legs": "origin,destination,type,block_minutes,cost\nH,A,S,120,1000\nH,B,S,120,1000\nH,A,L,110,1200\n",
    "flights": "flight,tail,origin,destination,departure,arrival\n"
    "X1,P1,H,A,2027-07-05 08:00,2027-07-05 10:00\nX2,P1,A,H,2027-07-05 11:00,2027-07-05 13:00\n"
    "X3,P2,H,B,2027-07-05 09:00,2027-07-05 11:00\nX4,P2,B,H,2027-07-05 11:50,2027-07-05 13:50\n"
    "X5,P1,H,A,2027-07-06 08:00,2027-07-06 10:00\nX6,P1,A,H,2027-07-06 11:00,2027-07-06 13:00\n",
}
GIVEN_PROFIT = 100 * 60 + 80 * 50 + 100 * 60 - 6 * 1000


def write_week(folder, **changes):
    """The instance, and beside it the schedule."""
    tables = TABLES | changes
    (folder / "mine.csv").write_text(tables.pop("flights"))
    return write_instance(folder / "week", **tables), folder / "mine.csv"


class Bench:
    """It sends what the page would send."""

    def __init__(self, folder, instance=None, schedule=None):
        self.workspace = Workspace(folder, workers=1)
        self.client = create_app(self.workspace).test_client()
        if instance:
            self.workspace.open_given(instance, schedule)
        self.key = self.workspace.given

    @property
    def desk(self):
        return self.workspace.desk(self.key)

    def get(self, path, **query):
        return self.client.get(f"/work/{self.key}/{path}", query_string=query)

    def post(self, path, status=200, files=None, **body):
        content = {"data": uploads(files)} if files else {"json": body}
        headers = OWN | {"X-Revision": self.desk.revision}
        response = self.client.post(f"/work/{self.key}/{path}", headers=headers, **content)
        assert response.status_code == status, response.json
        return response.json

    def drop(self, files, status=200):
        response = self.client.post("/dropped", data=uploads(files), headers=OWN)
        assert response.status_code == status, response.json
        self.key = response.json.get("key")
        return response.json

    def bars(self):
        return {bar["number"]: bar for bar in self.get("plan").json["bars"]}

    def keys(self, numbers):
        bars = self.bars()
        return [bars[number]["key"] for number in numbers.split()]

    def edit(self, edit, numbers, **more):
        return self.post("edit", edit=edit, keys=self.keys(numbers), **more)

    def search_until(self, is_reached):
        while not is_reached(search := self.get("search").json):
            time.sleep(0.02)
        return search


def uploads(files):
    return {
        "files": [
            (io.BytesIO(data if isinstance(data, bytes) else data.encode()), name) for name, data in files.items()
        ]
    }


@contextmanager
def served(folder, *paths):
    """The command's process and its address."""
    command = [sys.executable, "-m", "schedgen", "serve", *paths, "--port", "0", "--folder", folder, "--workers", "1"]
    with subprocess.Popen(list(map(os.fspath, command)), stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, re.search(r"http\S+", process.stdout.readline())[0]
        finally:
            process.kill()
