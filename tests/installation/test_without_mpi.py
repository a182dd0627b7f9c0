import json
import re
from pathlib import Path

import pytest

from tests.installation.services import serving
from tests.scenarios.gtfs.feeds import DATE, feed, zipped


def test_a_feed_is_imported_solved_and_reported(without_mpi):
    source = zipped(Path("feed.zip"), feed())
    without_mpi.output_of("import-gtfs", source, "--date", DATE, "-o", "day.yaml")
    said = without_mpi.output_of("solve", "day.yaml", "--areas", 2, "-o", "plan.json", "--json")
    assert [json.loads(said)[key] for key in ("status", "areas", "ranks")] == ["optimal", 2, 1]
    without_mpi.output_of("report", "day.yaml", "plan.json", "-o", "page.html")
    script = without_mpi.packages / "railcoord/reporting/assets/diagram.js"
    assert script.read_text().splitlines()[0] in Path("page.html").read_text()


def test_an_experiment_writes_its_table_and_page(without_mpi):
    problem = without_mpi.examples / "junction.json"
    said = without_mpi.output_of("experiment", problem, "--areas", 2, "-o", "out", "--json")
    assert json.loads(said)["completed"] == 1
    assert {".csv", ".html", ".svg"} <= {path.suffix for path in Path("out").rglob("*")}


def test_the_service_has_its_page(without_mpi):
    with serving(without_mpi) as client:
        assets = re.findall(r'"/?(assets/[^"]+)"', client.get("/").text)
        assert [client.get(f"/{each}").status_code for each in assets] == [200] * 3
        assert client.get("/api/status").json()["ranks"] == 1


def test_the_doctor_finds_only_mpi_missing(without_mpi):
    code, out, _ = without_mpi.railcoord("doctor", "--json")
    (failed,) = [check for check in json.loads(out)["checks"] if not check["passed"]]
    assert (code, failed["name"]) == (1, "mpi")
    assert "runs in one process and needs no MPI" in failed["detail"]


@pytest.mark.parametrize(
    "words", [["solve"], ["serve", "--port", 0], ["experiment", "-o", "out"]], ids=lambda it: it[0]
)
def test_ranks_give_the_remedy(without_mpi, words):
    line = without_mpi.examples / "two-trains.yaml"
    code, out, err = without_mpi.railcoord(*words, line, "--ranks", 2)
    assert (code, out, err.count("railcoord[mpich]")) == (1, "", 1)
