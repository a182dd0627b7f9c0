"""The published methods, as a user meets them."""

import json
from random import Random

import pytest

import railcoord
from protocol.link import Workload
from tests.railways import random_line
from tests.scenarios.railway.lines import compiled, line, train


def test_classic_takes_the_maximum_delay_and_keeps_routes(run, detour, meeting):
    code, out, _ = run("solve", meeting, "--method", "classic", "--areas", 2, "--json")
    summary = json.loads(out)
    assert (code, summary["objective"], summary["value"]) == (0, "max-delay", 20)
    assert "Routes are fixed" in run("solve", detour, "--method", "classic")[1]


@pytest.mark.parametrize("rule", ["fcfs", "flfs", "amcc", "timetable"])
def test_a_rule_runs_undivided_under_either_objective(meeting, rule):
    result = railcoord.solve(meeting, method=rule, areas=2)
    assert (result.status, result.value, result.bound, result.areas) == ("feasible", 60, 0, 1)


def test_a_scenarios_timetable_keeps_the_punctual_train_behind():
    late = {"delays": [{"train": "T", "seconds": 600}]}
    problem = compiled(line({"T": train(), "U": train(200)}, disturbances=late))
    assert railcoord.solve(problem, method="fcfs").value == 0
    assert railcoord.solve(problem, method="timetable").value > 400


def test_a_rule_that_deadlocks_says_so(run, tmp_path):
    lines = (random_line(Random(seed), trains=8, standing=0) for seed in range(100))
    problem = next(each for each in lines if railcoord.solve(each, method="fcfs").stuck)
    railcoord.export(problem, output=tmp_path)
    code, out, err = run("solve", tmp_path / "problem.json", "--method", "fcfs", "--json")
    assert (code, json.loads(out)["status"]) == (4, "unknown")
    assert "the rule fcfs deadlocks: its orders leave trains" in err
    assert railcoord.solve(problem, objective="max-delay").status == "optimal"


def test_classic_starts_from_a_plan(example):
    best = railcoord.solve(example, objective="max-delay")
    result = railcoord.solve(example, method="classic", start_from=best.plan)
    assert (result.status, result.history[-1].value) == ("optimal", best.value)
    assert {step.value for step in result.history} <= {None, best.value}


def test_a_deadlock_says_who_has_to_act(run, deadlock):
    code, _, err = run("solve", deadlock, "--method", "classic", "--areas", 2)
    assert code == 3
    assert "This is local: the dispatcher of area" in err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--method", "classic", "--objective", "total-delay"], "only max-delay"),
        (["--no-static-implications"], "only classic and the rules"),
        (["--method", "amcc", "--start-from", "plan.json"], "makes its own plan"),
    ],
)
def test_an_option_that_the_method_would_ignore_is_refused(run, meeting, flags, cause):
    code, _, err = run("solve", meeting, *flags)
    assert code == 2
    assert cause in err


def test_the_estimate_adds_each_rounds_longest_area():
    workload = Workload()
    for round_ in ([(0, 1.0), (1, 3.0)], [(1, 0.5)], [(0, 2.0), (2, 0.25)]):
        for _ in round_:
            workload.asked()
        for answer in round_:
            workload.answered(*answer)
    assert (workload.longest, workload.busy) == (5.5, {0: 3.0, 1: 3.5, 2: 0.25})
