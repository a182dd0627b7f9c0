import json
import sys
from importlib.resources import files

import pytest

from railcoord.__main__ import main
from railcoord.cli import commands


def _run(*sections, latest=None):
    """Ten seconds on each section, from time 0."""
    operations = [
        {"min_duration": 10, "resources": [{"resource": name}], "successors": [index + 1]}
        for index, name in enumerate(sections)
    ]
    if latest is not None:
        operations[0]["start_ub"] = latest
    return [*operations, {"min_duration": 0, "successors": []}]


def _write(path, trains, due=20):
    objective = [
        {"type": "op_delay", "train": k, "operation": len(run) - 1, "threshold": due, "coeff": 3}
        for k, run in enumerate(trains)
    ]
    path.write_text(json.dumps({"trains": trains, "objective": objective}))
    return str(path)


@pytest.fixture
def run(monkeypatch, capsys):
    """Gives the exit code, standard output and standard error."""
    monkeypatch.setattr(commands, "claim_process", lambda: None)
    monkeypatch.delenv("RAILCOORD_DEBUG", raising=False)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["railcoord", *map(str, arguments)])
        return main(), *capsys.readouterr()

    return run


@pytest.fixture
def example():
    return str(files("railcoord") / "examples" / "junction.json")


@pytest.fixture
def meeting(tmp_path):
    """Head on over single track: one train waits the other's 20 s, at a cost of 60."""
    return _write(tmp_path / "meeting.json", [_run("west", "east"), _run("east", "west")])


@pytest.fixture
def deadlock(tmp_path):
    """The same, but both trains are on the track already."""
    trains = [_run("west", "[red]east", latest=0), _run("[red]east", "west", latest=0)]
    return _write(tmp_path / "deadlock.json", trains)


@pytest.fixture
def detour(tmp_path):
    """One train, due at 15, whose first route takes 20 s and whose other takes 10 s."""
    train = _run("west", "loop")
    train[0]["successors"] = [1, 2]
    return _write(tmp_path / "detour.json", [train], due=15)


@pytest.fixture
def crowd(tmp_path):
    """Forty trains on three sections in all orders: plans come at once, and a proof never."""
    trains = [_run(*("abc" * 2)[k % 3 :][:3]) for k in range(40)]
    for k, train in enumerate(trains):
        for index, operation in enumerate(train[:-1]):
            operation["min_duration"] = 10 + (7 * k * k + 13 * index * k) % 31
    return _write(tmp_path / "crowd.json", trains, due=0)
