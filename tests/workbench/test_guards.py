"""Who may use the workbench, and which files it touches. Every request goes to a client or server made here."""

import http.client
import os
import socket
import threading
from contextlib import closing, suppress

import pytest

from schedgen.formats.cells.workbook import workbook_bytes
from schedgen.workbench.guards import MOST_UPLOADED
from schedgen.workbench.server import listen, web_server
from tests.builders import FILES
from tests.cli.test_commands import run
from tests.workbench.benches import GIVEN_PROFIT, NASTY, OWN, TABLES

SCHEDULE = (
    "flight,tail,type,origin,destination,departure,arrival\n"
    "XC100,D-ABCD,738,DUS,PMI,2027-07-05 08:00,2027-07-05 10:20\n"
    "XC101,D-ABCD,738,PMI,DUS,2027-07-05 11:20,2027-07-05 13:40\n"
)


def files_under(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "127.0.0.1.other.example:8750"},
        {"Host": "localhost:80@other.example"},
        {"Origin": "http://other.example"},
        {"Origin": "http://localhost:9"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
    ids=str,
)
def test_other_hosts_and_sites_can_neither_read_nor_change(bench, headers):
    own, drop = OWN | {"X-Revision": bench.desk.revision}, {"edit": "drop", "keys": [1]}
    for path in "/", "/page/work.js", f"/work/{bench.key}/plan", f"/work/{bench.key}/export/csv":
        assert bench.client.get(path, headers=headers).status_code == 403
    assert bench.client.post(f"/work/{bench.key}/edit", json=drop, headers=own | headers).status_code == 403
    assert len(bench.bars()) == 6
    assert bench.client.post(f"/work/{bench.key}/edit", json=drop, headers=own).status_code == 200


def test_a_plain_form_changes_nothing_and_no_site_is_given_consent(bench):
    assert bench.client.post("/example").status_code == 403
    assert bench.workspace.earlier() == []
    headers = bench.get("plan").headers
    assert "Access-Control-Allow-Origin" not in headers
    assert all(rule in headers["Content-Security-Policy"] for rule in ("default-src 'self'", "frame-ancestors 'none'"))


def test_the_server_listens_on_loopback_only_and_refuses_a_large_upload_unread(bench):
    with listen(0) as listening:
        address, port = listening.getsockname()
        assert (listening.family, address) == (socket.AF_INET, "127.0.0.1")
        assert f"port {port}: " in run("serve", "--port", port).stderr
        server = web_server(bench.workspace, listening)

        def serve():
            with suppress(OSError, ValueError):  # its socket is closed under it
                server.run()

        threading.Thread(target=serve, daemon=True).start()
        for method, headers, status in (
            ("GET", {}, 302),
            ("GET", {"Host": "other.example"}, 403),
            ("POST", OWN | {"Content-Length": str(MOST_UPLOADED + 1)}, 413),
        ):
            with closing(http.client.HTTPConnection(address, port)) as connection:
                connection.request(method, "/" if method == "GET" else "/dropped", headers=headers)
                assert connection.getresponse().status == status
        server.close()


def test_the_application_limits_uploads_too(open_bench):
    bench = open_bench()
    bench.client.application.config["MAX_CONTENT_LENGTH"] = 1000
    assert "the most that can be dropped" in bench.drop({"large.csv": "x" * 1000}, 413)["problems"][0]
    assert files_under(bench.workspace.folder) == {}


def test_no_address_leads_outside_its_own_folders(bench, tmp_path):
    (tmp_path / "dropped").mkdir()
    for path in (
        "/page/../app.py",
        "/page/%2e%2e/app.py",
        "/chart/..%2fpages.py",
        "/work/../plan",
        "/work/%2e%2e/plan",
        f"/work/{bench.key}/export/..%2fweek.csv",
    ):
        assert bench.client.get(path).status_code == 404, path
    for name in "../../..", os.fspath(tmp_path / "mine.csv"):
        assert bench.get("export/csv", version=name).status_code == 422
        assert "no version named" in bench.post("open", 422, name=name)["problems"][0]


def test_names_are_text_and_nothing_is_written_outside_its_own_folder(bench, tmp_path):
    def outside():
        return {path: data for path, data in files_under(tmp_path).items() if tmp_path / "work" not in path.parents}

    before, names = outside(), ["../../../mine.csv", "/week", "..", NASTY, "Málaga 夏", "夏"]
    for name in names:
        saved = bench.post("versions", name=name)
        assert bench.desk.versions.path(name).parent == bench.desk.folder / "versions"
    assert [version["name"] for version in saved["versions"]] == names
    bench.post("schedule", files={"../../../mine.csv": TABLES["flights"].replace("X1", "X9")})
    assert "X9" in bench.bars()
    assert bench.get("export/xlsx").status_code == bench.get("comparison.zip", first="..").status_code == 200
    bench.drop({"../../../mine.csv": SCHEDULE})
    assert outside() == before
    assert list(bench.workspace.folder.rglob(".scratch*")) == []


def test_dropped_tables_are_an_instance_and_open_again_after_a_new_start(open_bench):
    tables = {f"{name}.csv": text for name, text in TABLES.items()} | {"settings.toml": FILES["settings.toml"]}
    bench = open_bench()
    key = bench.drop(tables)["key"]
    assert bench.edit("drop", "X5 X6")["given_profit"] == GIVEN_PROFIT
    bench = open_bench()
    assert bench.client.get("/earlier").json["keys"] == [key]
    assert len(bench.client.get(f"/work/{key}/plan").json["bars"]) == 4


def test_a_dropped_ssim_file_is_imported_and_said_to_be_estimated(open_bench):
    bench = open_bench()
    bench.drop({"mine.csv": SCHEDULE})
    bench.drop({"summer.ssim": bench.get("export/ssim").data})
    assert list(bench.bars()) == ["XC100", "XC101"]
    assert "are estimates" in bench.get("plan").json["notes"][0]


def test_faults_are_given_by_row_and_leave_nothing_behind(open_bench):
    bench, sheets = open_bench(), {name: [row.split(",") for row in text.splitlines()] for name, text in TABLES.items()}
    sheets["demand"][2][3], sheets["fleet"][3][1] = "many", "XL"
    places = [problem.partition(": ")[0] for problem in bench.drop({"w.xlsx": workbook_bytes(sheets)}, 422)["problems"]]
    assert [place.split(", ")[-2:] for place in places] == [["row 4", "column type"], ["row 3", "column passengers"]]
    for files in (
        {"empty.ssim": b""},
        {"picture.xlsx": b"\x89PNG"},
        {"a.csv": "x", "b.csv": "y"},
        {"z.xlsx": b"PK\x03\x04"},
    ):
        assert os.fspath(bench.workspace.folder) not in " ".join(bench.drop(files, 422)["problems"])
    assert list(bench.workspace.folder.iterdir()) == []
