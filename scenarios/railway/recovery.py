"""ROMA's recovery step (D'Ariano and Pranzo 2009): the routes that a disturbed train can still take.

Whether a closure or a restriction touches a train is judged by its run with no other traffic, so
the time that it loses to them is primary delay.
"""

import math
from dataclasses import dataclass

from scenarios.description import NOWHERE
from scenarios.railway.journeys import ENTRY, Passage, Restriction, Step, Visit, times_alone
from scenarios.railway.obstacles import Obstacles
from scenarios.railway.timetable import Run

OPEN, REOPENS, SHUT = range(3)


@dataclass(frozen=True)
class Journey:
    rank: int
    """Of its route."""
    state: int
    steps: list[Step]


def recover(run: Run, obstacles: Obstacles, now: int) -> list[Journey]:
    """The open routes by rank; failing any, those that reopen; failing those, the shut ones."""
    journeys = [
        journey
        for rank, passage in enumerate(run.passages)
        if run.position is None or set(run.position[0].sections) & set(passage.route.sections)
        for journey in _journeys(run, rank, obstacles, now)
    ]
    best = min(journey.state for journey in journeys)
    return [journey for journey in journeys if journey.state == best]


def _journeys(run: Run, rank: int, obstacles: Obstacles, now: int) -> list[Journey]:
    """The run as it would go alone, and slowed for later restrictions in case it is held up."""
    first, slowed = _settled(run, rank, obstacles, now, frozenset())
    ahead = {
        restriction
        for step, time in zip(first.steps, times_alone(first.steps), strict=True)
        for resource, _ in (step.holds if obstacles.restrictions else ())
        if (restriction := obstacles.restriction_of.get(resource))
        and time < restriction.period.start
    }
    return [first, _settled(run, rank, obstacles, now, slowed | ahead)[0]] if ahead else [first]


def _settled(
    run: Run, rank: int, obstacles: Obstacles, now: int, slowed: frozenset[Restriction]
) -> tuple[Journey, frozenset[Restriction]]:
    """Slow down and wait, obstacle by obstacle, until none is in the way."""
    state = OPEN
    steps = _steps(run, run.passages[rank], obstacles, slowed, now)
    while (clash := _first_clash(steps, obstacles)) is not None:
        index, resource, reopening = clash
        if restriction := obstacles.restriction_of.get(resource):
            return _settled(run, rank, obstacles, now, slowed | {restriction})
        if reopening is None or steps[index].fixed:
            return Journey(rank, SHUT, steps), slowed
        state, steps[index] = REOPENS, steps[index]._replace(earliest=reopening)
    return Journey(rank, state, steps), slowed


def _first_clash(steps: list[Step], obstacles: Obstacles) -> tuple[int, int, int | None] | None:
    """The step, the resource that it finds closed, and when that opens again."""
    times = times_alone(steps) if obstacles.spans else []
    for index in range(len(times) - 1):
        for resource, release in steps[index].holds:
            for start, end in obstacles.spans.get(resource, ()):
                if times[index] < (end or math.inf) and start < times[index + 1] + release:
                    return index, resource, end
    return None


def _steps(
    run: Run, passage: Passage, obstacles: Obstacles, slowed: frozenset[Restriction], now: int
) -> list[Step]:
    visits = [
        Visit(call.dwell + run.extra_dwell.get(index, 0), run.departure(index) * call.waits)
        for index, call in enumerate(run.pattern)
    ]
    steps = passage.steps(visits, obstacles.restrictions, slowed)
    if run.position is not None:
        return [ENTRY, *_from_position(run, steps, now)]
    # It appears at its first stop in time for its dwell, and may wait off the network until then.
    ready = run.departure(0) + run.delay
    appears = max(now, ready - run.pattern[0].dwell)
    dwell = max(0, ready - appears) + run.extra_dwell.get(0, 0)
    return [ENTRY, steps[0]._replace(earliest=appears, duration=dwell), *steps[1:]]


def _from_position(run: Run, steps: list[Step], now: int) -> list[Step]:
    """At a stop the train has arrived and dwelt; elsewhere it has just entered the section."""
    assert run.position is not None
    part, remaining = run.position
    index = next(at for at, step in enumerate(steps) if step.section in part.sections)
    following = steps[index + 1].call
    if steps[index].call == NOWHERE != following and run.pattern[following].stops:
        index += 1
    step = steps[index]
    if remaining is None:
        remaining = step.duration if step.call == NOWHERE else 0
    remaining += run.delay + run.extra_dwell.get(step.call, 0)
    # What it holds ahead is not certain, and claiming it could contradict another train's position.
    holds = tuple(hold for hold in step.holds if hold[0] == step.section or hold[1] > 0)
    here = step._replace(earliest=now, fixed=True, duration=remaining, holds=holds)
    return [here, *steps[index + 1 :]]
