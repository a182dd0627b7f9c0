from collections import Counter

import pytest

import railcoord
from scenarios.generators.cases import build_case
from tests.scenarios.generators.built import delays, problem, scenario, sections_and_platforms


def test_it_has_the_sizes_of_the_paper():
    assert sections_and_platforms("corridor") == (191, 21)
    assert problem("corridor").train_count == 40
    assert problem("corridor", 0, 9).train_count == 360


def test_the_81_disturbances_split_as_in_the_paper():
    cases = [build_case("corridor", case) for case in range(1, 82)]
    categories = Counter(case.disturbance.split(":")[0] for case in cases)
    assert categories == {"small": 45, "medium": 27, "large": 9}
    entrances = Counter(str(case.scenario.disturbances.delays) for case in cases)
    assert list(entrances.values()) == [3] * 27
    assert Counter(len(delays("corridor", case)) for case in range(1, 28)) == {5: 9, 10: 9, 20: 9}


@pytest.mark.parametrize(
    ("case", "blocked", "rerouted", "dwells"),
    [(1, 0, 0, set()), (28, 1, 5, {30}), (55, 4, 10, {60})],
)
def test_blocked_tracks_reroute_trains_in_every_hour(case, blocked, rerouted, dwells):
    disturbances = scenario("corridor", case, 2).disturbances
    assert len(disturbances.closures) == blocked
    assert {each.seconds for each in disturbances.dwells} == dwells
    trains = railcoord.inspect(problem("corridor", case, 2)).rerouted
    assert len(trains) == 2 * rerouted
    assert {each.train for each in disturbances.dwells} <= {name.split(".")[0] for name in trains}


@pytest.mark.parametrize("hours", [1, 9])
def test_it_has_connections_and_turns(hours):
    assert set(problem("corridor", 0, hours).description.link_kinds) == {"connection", "turn"}


@pytest.mark.parametrize("case", [27, 54, 81])
def test_the_worst_case_of_each_disruption_has_a_plan(case):
    result = railcoord.solve(problem("corridor", case), time_limit=3)
    assert result.plan is not None
    assert result.bound > 0
