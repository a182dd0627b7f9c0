"""The answer to a blockade problem."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:  # it loads networkx, which a DISPLIB problem does without
    from scenarios.blockade.problem import BlockadeProblem


@dataclass(frozen=True)
class Handover:
    """The rolling stock that arrives at one call leaves from another."""

    arrival: int
    departure: int


@dataclass(frozen=True)
class BlockadePlan:
    """The first three have one entry for each call. A cancelled run has neither of its times."""

    arrivals: tuple[int | None, ...]
    departures: tuple[int | None, ...]
    platforms: tuple[str, ...]
    turns: tuple[Handover, ...]
    shunted_in: tuple[int, ...]
    """The calls after which the rolling stock goes to the yard."""
    shunted_out: tuple[int, ...]


class Stay(NamedTuple):
    """Rolling stock at a platform of a turning station."""

    call: int
    from_yard: bool
    start: int
    end: int
    leaves_as: int
    """The call that ends it."""


def stays_by_station(problem: "BlockadeProblem", plan: BlockadePlan) -> dict[str, list[Stay]]:
    """In order of their start. A shunt keeps the platform for the turn time."""
    becomes = {turn.arrival: turn.departure for turn in plan.turns}
    stays: dict[str, list[Stay]] = {name: [] for name in problem.stations}
    for at, call in enumerate(problem.calls):
        if call.place not in stays:
            continue
        start, last = plan.arrivals[at], becomes.get(at, at)
        end, from_yard = plan.departures[last], at in plan.shunted_out
        if start is None and end is not None and (from_yard or call.is_first):
            start = end - (problem.rules.turn if from_yard else call.dwell)
        if start is not None:
            if end is None:
                end = start + (problem.rules.turn if at in plan.shunted_in else call.dwell)
            stays[call.place].append(Stay(at, from_yard, start, end, last))
    return {name: sorted(own, key=lambda stay: stay.start) for name, own in stays.items()}
