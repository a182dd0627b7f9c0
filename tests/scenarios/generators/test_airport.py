from collections import Counter
from statistics import pstdev

import pytest

import railcoord
from scenarios.generators.airport import AIRPORT, LONGEST_DELAYS
from scenarios.generators.cases import build_case
from tests.scenarios.generators.built import delays, problem, scenario, sections_and_platforms


def test_it_has_the_sizes_of_the_paper():
    assert sections_and_platforms("airport") == (86, 16)
    assert problem("airport").train_count == 54
    assert problem("airport", 0, 2).train_count == 108


def test_six_groups_of_perturbations_half_uniform_and_half_gaussian():
    groups, shares, ranges = Counter(), {"U": [], "G": []}, set()
    for case in range(1, 61):
        count, law, longest, variant = build_case("airport", case).disturbance.split("-", 3)
        seconds = delays("airport", case)
        assert variant.startswith("1:")
        assert len(seconds) == int(count)
        assert 0 < min(seconds) <= max(seconds) <= int(longest)
        groups[len(seconds), law] += 1
        shares[law] += [each / int(longest) for each in seconds]
        ranges.add(int(longest))
    assert list(groups.values()) == [5] * 12
    assert (min(groups)[0], max(groups)[0]) == (7, 27)
    assert ranges == set(LONGEST_DELAYS)
    assert pstdev(shares["U"]) == pytest.approx(12**-0.5, abs=0.02)
    assert pstdev(shares["G"]) == pytest.approx(1 / 6, abs=0.02)


def test_the_late_trains_are_those_of_the_first_half_hour():
    built = problem("airport", 0, 2)
    entrance = {}
    for call in built.description.calls:
        entrance.setdefault(built.train_names[call.train], call.departure)
    late = {each.train for each in scenario("airport", 60, 2).disturbances.delays}
    assert late == {train for train, time in entrance.items() if time < 8.5 * 3600}


@pytest.mark.parametrize("variant", [1, 2, 3, 4])
def test_a_variant_brings_departures_forward_and_keeps_arrivals(variant):
    case = 13 + 60 * variant
    assert scenario("airport", case).disturbances == scenario("airport", 13).disturbances
    before, after = (problem("airport", each).description.calls for each in (13, case))
    assert [call.arrival for call in before] == [call.arrival for call in after]
    advances = {
        old.departure - new.departure
        for old, new in zip(before, after, strict=True)
        if old.place == AIRPORT
    }
    assert advances == {30 * variant}
    durations = [problem("airport", each).operations.duration.tolist() for each in (13, case)]
    assert durations[0] == durations[1]


def test_a_perturbation_spreads_to_other_trains():
    result = railcoord.solve(problem("airport", 15), time_limit=5)
    assert result.plan is not None
    assert result.bound > 0
