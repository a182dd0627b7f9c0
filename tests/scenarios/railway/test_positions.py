"""Trains that are already running."""

import pytest

import railcoord
from tests.scenarios.railway.lines import (
    Solved,
    clock,
    compiled,
    late,
    line,
    period,
    refusal,
    route,
    train,
)


def running(trains, positions, now=200, **keys):
    places = {name: {"at": at} if isinstance(at, str) else at for name, at in positions.items()}
    return line(trains, now=clock(now), positions=places, **keys)


@pytest.mark.parametrize(
    ("position", "arrival"),
    [
        ("A-B/2", 200 + 70 + 30 + 120),
        ({"at": "A-B/2", "remaining": 5}, 200 + 25 + 30 + 120),
        ("B", 200 + 120),
        ({"at": "B/1", "remaining": 15}, 215 + 120),
        ("A", 200 + 270),
    ],
)
def test_a_train_goes_on_from_where_it_is(position, arrival):
    plan = Solved(running({"T": train()}, {"T": position}))
    assert plan.delays("T", "C") == (arrival - 270, 0)


def test_an_early_train_still_waits_for_its_departure():
    assert Solved(running({"T": train()}, {"T": "B"}, now=100)).departure("T", "B") == 150


def test_a_delay_holds_a_running_train_where_it_is():
    scenario = running({"T": train()}, {"T": "B"}, disturbances={"delays": late(T=40)})
    assert Solved(scenario).departure("T", "B") == 240


def test_a_train_may_stand_at_any_platform():
    assert route(compiled(running({"T": train()}, {"T": "B/2"})), "T")[0] == "B/2"


def test_a_position_settles_the_route():
    problem = compiled(running({"T": train(alternatives=[["B-A"]])}, {"T": "B-A/1"}))
    assert route(problem, "T")[0] == "B-A/1"
    assert railcoord.inspect(problem).rerouted == ("T",)


@pytest.mark.parametrize(("kind", "waits"), [(None, 10), ("express", 60)])
def test_a_train_may_be_right_behind_another(kind, waits):
    # T clears A-B/2 at 260 and B/1 at 310; U could be on those at 250 and 300.
    trains = {"T": train(), "U": train(60, **{"class": kind})}
    plan = Solved(running(trains, {"T": "A-B/2", "U": "A-B/1"}))
    assert (plan.delays("T", "B")[1], plan.delays("U", "B")[1]) == (0, waits)


def test_trains_that_face_each_other_are_a_deadlock():
    trains = {"Up": train(), "Down": train(stops="BA")}
    problem = compiled(running(trains, {"Up": "A-B/1", "Down": "A-B/2"}, kind="single"))
    deadlock = railcoord.solve(problem).deadlock
    assert (deadlock.trains, deadlock.sections) == (("Up", "Down"), ("A-B/1", "A-B/2"))


def test_a_train_is_slow_on_the_restricted_section_that_it_is_on():
    restrictions = [period("A-B/2", speed=36)]
    scenario = running({"T": train()}, {"T": "A-B/2"}, disturbances={"restrictions": restrictions})
    assert Solved(scenario).arrival("T", "B") == 200 + 100 + 20


def test_a_train_cannot_leave_a_closed_platform_by_an_alternative():
    closures = [period("B/1", 0, 900)]
    trains = {"T": train(alternatives=[["B/2"]])}
    problem = compiled(running(trains, {"T": "B"}, disturbances={"closures": closures}))
    assert railcoord.solve(problem).deadlock.closed == ("B/1",)


def test_a_link_holds_from_a_running_train_until_it_is_past():
    trains = {"T": train(), "U": train(250, "BA")}
    links = [{"kind": "connection", "from": "T", "to": "U", "at": "B", "time": 60}]
    assert Solved(running(trains, {"T": "A-B/2"}, links=links)).departure("U", "B") == 270 + 60
    assert Solved(running(trains, {"T": "B-C/1"}, links=links)).departure("U", "B") == 250


def test_without_a_position_a_train_is_finished_overdue_or_to_come():
    trains = {"Done": train(-600), "Overdue": train(0), "Next": train(600)}
    scenario = running(trains, {})
    assert compiled(scenario).train_names == ("Overdue", "Next")
    assert railcoord.inspect(compiled(scenario)).overdue == ("Overdue",)
    assert Solved(scenario).departure("Overdue", "A") == 200


@pytest.mark.parametrize(
    ("positions", "words"),
    [
        ({"T": "B", "U": "B"}, 'positions.U.at: train "T" blocks "B/1" too'),
        ({"T": "A-B"}, 'has several sections; name one, as "A-B/1"'),
        ({"T": "B-A/1"}, 'on none of the routes of train "T"'),
        ({"R": "B"}, 'name one run, as "R.1"'),
        ({"T": "B", "t": "C"}, "already has a position"),
        ({"Shuttle": "A"}, 'comes to "A" more than once'),
    ],
)
def test_an_impossible_or_unclear_position_is_refused(positions, words):
    trains = {"T": train(), "U": train(), "R": train(repeat={"count": 2})}
    assert words in refusal(running(trains | {"Shuttle": train(stops="ABA")}, positions))
