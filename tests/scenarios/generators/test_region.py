from collections import Counter

import pytest

import railcoord
from tests.scenarios.generators.built import delays, problem, scenario


def test_it_has_the_sizes_of_the_paper():
    size = railcoord.inspect(problem("region"))
    assert size.resources >= 1200
    assert 96 <= size.trains <= 102
    assert 2850 <= size.nodes <= 3250
    major = Counter(station.platforms > 6 for station in scenario("region").stations.values())
    assert major == {True: 4, False: 40}


def test_trains_enter_within_half_an_hour():
    entrances = [train.stops[0].departure for train in scenario("region").trains.values()]
    assert "08:00:00" <= min(entrances) < max(entrances) < "08:30:00"


def test_each_division_has_borders_that_connections_cross():
    built = problem("region")
    divisions, section = built.description.divisions, built.description.section
    assert [len(each.names) for each in divisions] == [5, 3, 7]
    assert len(scenario("region").links) >= 3
    for areas in divisions:
        assert set(areas.owner.tolist()) == set(range(len(areas.names)))
        assert len(areas.border_section) >= 2 * (len(areas.names) - 1)
        ends = (areas.owner[section[each]] for each in (built.links.before, built.links.after))
        assert (next(ends) != next(ends)).any()


@pytest.mark.parametrize("network", ["region", "nation"])
def test_entrance_delays_are_those_of_the_paper(network):
    trains = len(scenario(network).trains)
    cases = [delays(network, case) for case in range(1, 41)]
    assert len({tuple(each) for each in cases}) == 40
    for seconds in cases:
        assert 250 < sum(seconds) / trains < 310
        assert 1600 <= max(seconds) <= 1700
        assert sum(each > 300 for each in seconds) / trains == pytest.approx(0.4, abs=0.01)


@pytest.mark.parametrize("case", [1, 20, 40])
def test_delays_spread_and_every_division_proves_the_same_value(case):
    results = [railcoord.solve(problem("region", case), areas=areas) for areas in (1, 3, 5, 7)]
    assert {result.status for result in results} == {"optimal"}
    assert len({result.value for result in results}) == 1
    assert results[0].value > 0


def test_the_nation_is_ten_regions_with_trains_between_them():
    nation, region = problem("nation"), problem("region")
    assert len(scenario("nation").stations) == 440
    assert 9.5 < nation.train_count / region.train_count < 11
    assert 10 <= nation.resource_count / region.resource_count < 11.5
    areas, regions = nation.description.divisions
    assert (len(areas.names), len(regions.names)) == (70, 10)
    visited = {}
    for operation, resource in zip(nation.uses.operation, nation.uses.resource, strict=True):
        visited.setdefault(nation.operations.train[operation], set()).add(regions.owner[resource])
    # Two rows of five have 4 + 4 + 5 pairs of neighbours.
    assert len({frozenset(each) for each in visited.values() if len(each) == 2}) == 13
