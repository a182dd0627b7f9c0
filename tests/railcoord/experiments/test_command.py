import json
import os
import sys

import pytest

from railcoord.cli import experiment
from tests.railcoord.experiments.made_up import rows_of

pytestmark = pytest.mark.usefixtures("no_figures")


@pytest.fixture(autouse=True)
def leave_the_collector_alone(monkeypatch):
    monkeypatch.setattr(experiment, "claim_process", lambda: None)


def test_a_line_a_run_and_then_a_summary(run, meeting, folder):
    code, out, err = run("experiment", meeting, "--areas", "1,2", "--seeds", "3-4", "-o", folder)
    assert code == 0
    assert "[4/4] meeting.json, learning, 2 areas, seed 4: optimal 60 in" in err
    assert out.splitlines()[2].split()[:6] == ["learning", "2", "areas", "2", "2", "2"]
    assert "4 runs: 4 made, 0 stored before, 0 failed" in out


def test_a_displib_file_takes_windows_and_fails_with_variable_speeds(run, meeting, folder):
    grid = ["--speeds", "fixed,single", "--window", "none,60"]
    code, out, err = run("experiment", meeting, *grid, "-o", folder)
    assert code == 1
    assert "[2/4] meeting.json, learning, 60 s windows: optimal 60" in err
    assert "[4/4] meeting.json, learning, single speeds, 60 s windows: failed" in err
    assert err.count("meeting.json: speeds need a scenario") == 2
    assert "learning, fixed speeds, no windows" in out
    assert not (folder / "speeds.csv").exists()
    # Two trains, and a pair on each of the two sections.
    sizes = [
        (row["approach"], row["trains"], row["pairs"]) for row in rows_of(folder, "windows.csv")
    ]
    assert sizes == [("undivided", "2", "2"), ("60 s windows", "2", "2")]


def test_a_terminal_gets_a_bar(run, meeting, folder, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    code, _, err = run("experiment", meeting, "[red]gone", "-o", folder)
    assert code == 1
    assert "1/2" in err
    assert "[red]gone, learning: failed" in err


def test_json_is_one_object(run, meeting, folder):
    options = ["--method", "fcfs,amcc", "--slice", "2/2", "--json"]
    code, out, _ = run("experiment", meeting, *options, "-o", folder)
    done = json.loads(out)
    assert (code, done["planned"], done["summary"][0]["method"]) == (0, 1, "amcc")
    assert str(folder / "results.csv") in done["files"]


def test_the_exit_code_speaks_of_this_calls_runs(run, meeting, folder):
    code, _, err = run("experiment", "gone.json", "-o", folder)
    assert code == 2
    assert "gone.json: no such file" in err
    assert run("experiment", "gone.json", meeting, "-o", folder)[0] == 1
    assert run("experiment", meeting, "-o", folder)[0] == 0
    assert len(rows_of(folder)) == 2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--areas 1,x", "'x' is not a whole number"),
        ("--areas 0", "from 1 up"),
        ("--seeds 5-2", "must ascend"),
        ("--seeds 0-9999 --areas 1-999", "the limit is 1,000,000"),
        ("--method learning,best", "not 'best'"),
        ("--method classic --objective total-delay", "only max-delay"),
        ("--speeds single,warp", "not 'warp'"),
        ("--window none,hour", "'hour' is not seconds or none"),
        ("--window 0", "the window must be from 1"),
        ("--window nan", "the window must be from 1"),
        ("--slice 0/4", "I from 1 to N"),
        ("--slice 4", "not I/N"),
        ("--ranks many", "a number or per-area"),
        ("--time-limit 0", "above 0"),
        ("--division auto", "needs --areas"),
        ("--division gone.csv", "gone.csv: no such file"),
    ],
)
def test_bad_usage_makes_no_folder(run, meeting, folder, options, cause):
    code, out, err = run("experiment", meeting, *options.split(), "-o", folder)
    assert (code, out, folder.exists()) == (2, "", False)
    assert cause in err


def test_unusable_paths_are_named(run, meeting, folder, tmp_path):
    assert "no runs are stored here" in run("experiment", "-o", folder)[2]
    assert "a folder is needed" in run("experiment", meeting, "-o", meeting)[2]
    os.mkfifo(pipe := tmp_path / "pipe")
    assert "can be read only once" in run("experiment", pipe, "-o", folder)[2]
