"""Delays, closures, speed restrictions and recovery."""

import pytest

import railcoord
from tests.scenarios.railway.lines import Solved, compiled, late, line, period, route, train

WRONG_LINE = ["B-A"]


def disturbed(trains, **disturbances):
    return line(trains, disturbances=disturbances)


def test_delay_is_split_into_primary_and_consecutive():
    # T is ready at 100 and U at 120. U waits 40 s behind T; T would wait 80 s behind U.
    plan = Solved(disturbed({"T": train(), "U": train(120)}, delays=late(T=100)))
    assert (plan.delays("T", "C"), plan.delays("U", "C")) == ((100, 0), (0, 40))
    assert (plan.value, plan.result.total_delay) == (40, 2 * 100 + 2 * 40)


def test_priority_weighs_the_total_delay():
    plan = Solved(disturbed({"T": train(priority=3)}, delays=late(T=100)))
    assert plan.result.total_delay == 3 * 2 * 100


def test_the_name_of_a_repeated_train_delays_all_its_runs():
    plan = Solved(disturbed({"T": train(repeat={"count": 2})}, delays=late(T=100)))
    assert plan.delays("T.1", "C") == plan.delays("T.2", "C") == (100, 0)


@pytest.mark.parametrize(("at", "at_b"), [("A", 45), ("B", 0)])
def test_a_longer_dwell_delays_the_calls_after_it(at, at_b):
    plan = Solved(disturbed({"T": train()}, dwells=[{"train": "T", "at": at, "seconds": 45}]))
    assert (plan.delays("T", "B"), plan.delays("T", "C")) == ((at_b, 0), (45, 0))


def test_a_cancelled_train_is_in_nobodys_way():
    plan = Solved(disturbed({"T": train(), "U": train()}, cancelled="U"))
    assert (plan.value, plan.problem.train_names) == (0, ("T",))


@pytest.mark.parametrize(("start", "end", "lost"), [(0, 600, 50), (None, None, 50), (-600, 0, 0)])
def test_a_restriction_slows_the_trains_in_its_period(start, end, lost):
    # 1000 m at 10 m/s, where 50 s are usual.
    plan = Solved(disturbed({"T": train()}, restrictions=[period("A-B/1", start, end, speed=36)]))
    assert plan.delays("T", "C") == (lost, 0)


def test_a_train_waits_for_a_reopening():
    plan = Solved(disturbed({"T": train()}, closures=[period("B-C/1", 0, 400)]))
    assert (plan.departure("T", "B"), plan.delays("T", "C")) == (400, (250, 0))


@pytest.mark.parametrize(("start", "lost"), [(60, 0), (59, 600)])
def test_a_train_must_have_cleared_a_section_before_it_closes(start, lost):
    plan = Solved(disturbed({"T": train()}, closures=[period("A-B/1", start, 600)]))
    assert plan.delays("T", "C") == (lost, 0)


def test_overlapping_closures_are_one():
    closures = [period("A-B/1", -10, 100), period("A-B", 100, 300), period("A-B/1", 50, 200)]
    assert Solved(disturbed({"T": train()}, closures=closures)).departure("T", "A") == 300


@pytest.mark.parametrize(
    ("closed", "rank"), [(["C-B"], 0), (["B/1"], 1), (["A-B/2"], 2), (["B/1", "A-B/1"], 2)]
)
def test_a_train_takes_its_best_open_route(closed, rank):
    trains = {"T": train(alternatives=[["B/2"], [*WRONG_LINE, "B/2"]])}
    problem = compiled(disturbed(trains, closures=[period(closed, 0, 600)]))
    assert problem.description.services[0].route == rank
    assert not set(closed) & set(route(problem, "T"))
    assert railcoord.inspect(problem).rerouted == (("T",) if rank else ())


def test_with_all_routes_closed_a_train_takes_the_one_that_gets_it_there_first():
    closures = [period("A-B/1", None, 5000), period("B-A/2", None, 300)]
    plan = Solved(disturbed({"T": train(alternatives=[WRONG_LINE])}, closures=closures))
    assert plan.delays("T", "C") == (300, 0)


@pytest.mark.parametrize("areas", [1, 3])
def test_a_train_without_a_route_is_named_with_the_section(areas):
    trains = {"Down": train(stops="CBA"), "Up": train()}
    restrictions = [period("B-C/2", speed=36), period("C", speed=36)]
    problem = compiled(disturbed(trains, closures=[period("B-C/1")], restrictions=restrictions))
    deadlock = railcoord.solve(problem, areas=areas).deadlock
    assert (deadlock.trains, deadlock.closed) == (("Up",), ("B-C/1",))


# Alone, both trains clear A-B/1 by 70. One behind the other, the second clears it at 120.
def close_behind(**keys):
    return {"T": train(0, **keys), "U": train(10, **keys)}


@pytest.mark.parametrize("areas", [1, 3])
@pytest.mark.parametrize("end", [5000, None])
def test_a_train_held_into_a_restriction_runs_slowly(end, areas):
    scenario = disturbed(close_behind(), restrictions=[period("A-B/1", 80, end, speed=36)])
    plan = Solved(scenario, areas=areas)
    assert (plan.delays("T", "C"), plan.delays("U", "C")) == ((0, 0), (0, 50 + 50))
    assert not plan.result.routes_fixed


@pytest.mark.parametrize("areas", [1, 3])
@pytest.mark.parametrize("end", [5000, None])
def test_a_train_held_into_a_closure_takes_an_alternative(end, areas):
    trains = close_behind(alternatives=[[*WRONG_LINE, "A/1", "B/1"]])
    # The two still share their platforms, and so keep 60 s apart.
    assert Solved(disturbed(trains, closures=[period("A-B/1", 80, end)]), areas=areas).value == 50


def test_a_diversion_that_is_no_better_is_not_taken():
    # Waiting until 100 costs U 90 s, and running at 1 m/s would cost it 1000 s.
    scenario = disturbed(close_behind(), restrictions=[period("A-B/1", 80, 100, speed=3.6)])
    plan = Solved(scenario)
    assert (plan.value, plan.departure("U", "A")) == (90, 100)


def test_a_train_held_into_a_closure_without_an_alternative_waits_or_is_named():
    waiting = Solved(disturbed(close_behind(), closures=[period("A-B/1", 80, 500)]))
    assert waiting.value == 490
    problem = compiled(disturbed(close_behind(), closures=[period("A-B/1", 80)]))
    deadlock = railcoord.solve(problem).deadlock
    assert (deadlock.trains, deadlock.closed) == (("T", "U"), ("A-B/1",))


def test_a_train_held_into_a_closure_for_good_waits_for_another_route_to_reopen():
    trains = close_behind(alternatives=[[*WRONG_LINE, "A/1", "B/1"]])
    plan = Solved(disturbed(trains, closures=[period("A-B/1", 80), period("B-A/2", None, 500)]))
    assert (plan.value, plan.departure("U", "A")) == (490, 500)


def test_a_train_that_stands_in_anothers_way_waits_for_a_reopening():
    # Down comes to T's platform on the wrong line, which is T's only open route.
    trains = {
        "T": train(stops="AB", via=["A/1"], alternatives=[["A/1", *WRONG_LINE]]),
        "Down": train(stops="BA", via=["A/1"]),
    }
    positions = {"T": {"at": "A/1"}, "Down": {"at": "B-A/1"}}
    scenario = disturbed(trains, closures=[period("A-B/1", None, 500)])
    assert Solved(scenario | {"now": "8:00", "positions": positions}).departure("T", "A") == 500
