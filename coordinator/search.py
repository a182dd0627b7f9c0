"""The least maximum consecutive delay on given routes, found and proven with the areas' help."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from alternative_graph.caps import Caps
from alternative_graph.search import SLICE, Outcome
from coordinator.border_graph import Joined
from coordinator.borders import BorderSearch
from coordinator.deadlock import find_deadlock
from coordinator.progress import Progress
from coordinator.region import Region, cut_region
from coordinator.rounds import Rounds, StopRequested
from coordinator.whole_graph import build_whole_graph
from protocol.link import Link
from protocol.messages import AreaBest, AreaBound, Assign, Finish, Minimise, Times
from scenarios.division import Division
from scenarios.problem import Ints, Problem

HEARTBEAT_SECONDS = 0.1
PROBE_BUDGET = 150 * SLICE

Step = tuple[int, int | None, Ints | None]
"""The bound, the best value, and the times of all nodes if that value is new."""


def minimise_max_delay(
    problem: Problem,
    routes: Ints,
    division: Division,
    link: Link,
    *,
    seed: int,
    should_stop: Callable[[], bool],
) -> Iterator[Progress]:
    """Yields at each better plan or bound, now and then in between, and once at the end."""
    whole = build_whole_graph(problem, routes)
    region = cut_region(whole.graph, division)
    rounds = Rounds(link, should_stop)
    horizon = problem.horizon
    progress, shown = Progress(None, None, 0, 0), time.monotonic()
    with suppress(StopRequested):
        for bound, value, times in _steps(region, rounds, horizon, seed):
            if bound > horizon:
                deadlock = find_deadlock(problem, whole.graph, should_stop)
                progress = replace(progress, deadlock=deadlock)
            elif (
                times is not None
                or bound > progress.bound
                or time.monotonic() > shown + HEARTBEAT_SECONDS
            ):
                plan = progress.plan if times is None else whole.plan(times)
                progress, shown = Progress(plan, value, bound, rounds.count), time.monotonic()
                yield progress
    yield replace(progress, rounds=rounds.count)


def _steps(region: Region, rounds: Rounds, horizon: int, seed: int) -> Iterator[Step]:
    assignments = [
        Assign(number, area.graph, area.border, horizon, seed % 2**63)
        for number, area in enumerate(region.areas)
    ]
    bound = max(answer.bound for answer in rounds.ask(assignments, AreaBound))
    yield bound, None, None
    if bound > horizon:
        return
    if len(region.areas) == 1:
        yield from _centralised(rounds, horizon)
    else:
        yield from _coordinated(region, rounds, Caps(bound, horizon), seed)


def _centralised(rounds: Rounds, horizon: int) -> Iterator[Step]:
    while True:
        [best] = rounds.ask([Minimise(0)], AreaBest)
        yield best.bound, best.value, best.times
        if best.bound == best.value or best.bound > horizon:
            return


def _coordinated(region: Region, rounds: Rounds, caps: Caps, seed: int) -> Iterator[Step]:
    border_nodes = [area.border_nodes for area in region.areas]
    borders = BorderSearch(region.coordinator_graph, border_nodes, rounds, seed)
    while not caps.settled:
        borders.start(caps.cap)
        limit = borders.work + PROBE_BUDGET * caps.patience
        while (outcome := borders.step()) is Outcome.UNDECIDED:
            rounds.check_stop()
            yield caps.bound, caps.value, None
            if borders.work > limit:
                break
        times = None
        if isinstance(outcome, Joined):
            times = _gather_times(region, rounds, outcome)
            caps.met(outcome.value)
        elif outcome is Outcome.INFEASIBLE:
            caps.refuted()
        else:
            caps.gave_up()
            borders.shake()
        yield caps.bound, caps.value, times


def _gather_times(region: Region, rounds: Rounds, joined: Joined) -> Ints:
    requests = [
        Finish(number, joined.times[area.border_nodes]) for number, area in enumerate(region.areas)
    ]
    times = np.zeros(1 + max(area.nodes[-1] for area in region.areas), np.int64)
    for area, answer in zip(region.areas, rounds.ask(requests, Times), strict=True):
        times[area.nodes] = answer.times
    return times
