"""What the report says, on cases worked out by hand."""

import pytest

import railcoord
from tests.problems import as_plan, as_problem, cost, displib, operation, train
from tests.railcoord.reporting.cases import (
    DOWN_IS_LATE,
    ENTERS_LAST_STOP,
    LEAVES_B,
    UP_GIVES_WAY,
    crossing,
    plan_with,
    reported,
    written,
)


def displib_report(folder, document, events):
    problem = as_problem(document)
    return railcoord.report(problem, as_plan(problem, events), output=folder / "page.html")


def test_an_undisturbed_timetable_needs_no_advice(tmp_path):
    made = reported(tmp_path, crossing())
    assert (made.max_delay, made.holds, made.reroutes, made.chain) == (0, (), (), ())


def test_a_train_is_held_for_a_late_one(tmp_path):
    made = reported(tmp_path, crossing(disturbances=DOWN_IS_LATE), UP_GIVES_WAY)
    assert made.holds == ("Hold Up at B platform 1 for 1 min 50 s, until Down has cleared B-C/1.",)
    assert made.chain == (
        "Down has a primary delay of 2 min at C.",
        "Up waits 1 min 50 s at B platform 1, until Down has cleared B-C/1.",
        "Up reaches C with a consecutive delay of 1 min 50 s.",
    )


@pytest.mark.parametrize(
    ("kind", "reason"),
    [
        ("connection", "for the connection from Down"),
        ("crew", "for its crew from Down"),
        ("meeting", "to meet Down"),
    ],
)
def test_a_link_that_outlasts_the_track_is_the_reason(tmp_path, kind, reason):
    # Down arrives at 8:03:50, so Up may leave at 8:04:50 and not at 8:04:10.
    link = {"kind": kind, "from": "Down", "to": "Up", "at": "B", "time": 60}
    holds = {("Up", LEAVES_B): "8:04:50"}
    made = reported(tmp_path, crossing(disturbances=DOWN_IS_LATE, links=[link]), holds)
    assert made.holds == (f"Hold Up at B platform 1 for 2 min 30 s, {reason}.",)


def test_a_train_waits_off_the_network_for_its_rolling_stock(tmp_path):
    # Down arrives at A at 8:06:10. Up was to stand there from 8:04:30, and leave at 8:05:00.
    scenario = crossing(
        disturbances=DOWN_IS_LATE, links=[{"kind": "turn", "from": "Down", "to": "Up"}]
    )
    scenario["trains"]["Up"]["stops"][0]["departure"] = "8:05"
    made = reported(tmp_path, scenario, {("Up", 1): "8:06:10"})
    assert made.holds == (
        "Hold Up before it enters A platform 1 for 1 min 40 s, for its rolling stock from Down.",
    )


def test_the_wait_for_a_reopening_counts_from_the_scheduled_departure(tmp_path):
    closure = {"sections": ["B-C"], "from": "8:02:15", "until": "8:05"}
    scenario = crossing(disturbances={"closures": [closure]})
    scenario["trains"]["Up"]["stops"][1] = {"at": "B", "arrival": "8:01:50", "departure": "8:03"}
    made = reported(tmp_path, scenario)
    assert made.holds == ("Hold Up at B platform 1 for 2 min, until B-C/1 reopens.",)
    assert made.chain == (), "the delay is primary"


@pytest.mark.parametrize(
    ("key", "speed", "reason"),
    [
        ("closures", {}, "until C platform 1 reopens"),
        ("restrictions", {"speed": 40}, "until the speed restriction on C platform 1 ends"),
    ],
)
def test_a_held_train_runs_into_a_period_that_it_would_have_missed(tmp_path, key, speed, reason):
    # After giving way, Up comes to C at 8:05:50 rather than 8:04:00.
    period = {"sections": ["C/1"], "from": "8:05:30", "until": "8:10", **speed}
    holds = UP_GIVES_WAY | {("Up", ENTERS_LAST_STOP): "8:10"}
    made = reported(tmp_path, crossing(disturbances={**DOWN_IS_LATE, key: [period]}), holds)
    assert made.holds[0] == f"Hold Up at the end of B-C/1 for 4 min 10 s, {reason}."
    assert made.chain == (
        f"Up waits 4 min 10 s at the end of B-C/1, {reason}.",
        "Up reaches C with a consecutive delay of 6 min.",
    )
    assert made.reroutes == ()


def test_slack_is_told_apart_from_the_wait_before_it(tmp_path):
    made = reported(tmp_path, crossing(disturbances=DOWN_IS_LATE), {("Up", LEAVES_B): "8:04:30"})
    assert made.chain[1:] == (
        "Up waits 1 min 50 s at B platform 1, until Down has cleared B-C/1.",
        "Up waits 20 s at B platform 1, though nothing is in its way.",
        "Up reaches C with a consecutive delay of 2 min 10 s.",
    )


def test_a_train_that_a_closure_sends_elsewhere_is_listed(tmp_path):
    scenario = crossing(disturbances={"closures": [{"sections": ["B/1"]}]})
    scenario["trains"] = {"Up": scenario["trains"]["Up"] | {"alternatives": [["B/2"]]}}
    assert reported(tmp_path, scenario).reroutes == (
        "Send Up by its alternative route 1, over B platform 2 and past the closed B platform 1.",
    )


def test_a_platform_that_the_plan_changes_is_listed(tmp_path):
    scenario = crossing()
    scenario["trains"] = {"Up": scenario["trains"]["Up"] | {"alternatives": [["B/2"]]}}
    problem = railcoord.read(written(tmp_path, scenario))
    plan = plan_with(problem)
    # The two operations on platform 2 are numbered right after those on platform 1.
    plan.operation[3:5] += 2
    made = railcoord.report(problem, plan, output=tmp_path / "page.html")
    assert made.reroutes == ("Send Up over B platform 2 instead of B platform 1.",)


def test_a_chain_passes_from_train_to_train_and_outranks_a_longer_hold(tmp_path):
    # Train 1 follows 0 through x and so leaves y at 40, where 2 has waited since 25. Train 4 waits
    # far longer for 3, but is not due anywhere.
    document = displib(
        train(operation(30, "x")),
        train(operation(5, "y"), operation(10, "x", "y")),
        train(operation(25, "z"), operation(1, "y")),
        train(operation(500, "w")),
        train(operation(1, "w")),
        objective=[cost(2, 2)],
    )
    events = [(0, 0, 0), (0, 1, 0), (0, 2, 0), (0, 3, 0), (30, 0, 1), (30, 1, 1), (40, 1, 2)]
    events += [(40, 2, 1), (41, 2, 2), (500, 3, 1), (500, 4, 0), (501, 4, 1)]
    made = displib_report(tmp_path, document, events)
    assert made.chain == (
        "train 0 runs as early as it can.",
        "train 1 waits 25 s on y, until train 0 has cleared x.",
        "train 2 waits 15 s on z, until train 1 has cleared y.",
        "train 2 reaches y with a consecutive delay of 15 s.",
    )
    assert made.holds == (
        "Hold train 2 on z for 15 s, until train 1 has cleared y.",
        "Hold train 1 on y for 25 s, until train 0 has cleared x.",
        "Hold train 4 before it enters w for 8 min 20 s, until train 3 has cleared w.",
    )


def test_a_delay_that_comes_from_a_slower_route_has_no_waits(tmp_path):
    steps = train(operation(10, "a", successors=[1, 2]), operation(7, "loop"))
    made = displib_report(tmp_path, displib(steps), [(0, 0, 0), (10, 0, 1), (17, 0, 2)])
    assert made.holds == ()
    assert made.chain[0].endswith("its route takes 7 s longer than its quickest.")
