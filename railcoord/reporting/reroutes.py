"""The trains that leave their default route."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from railcoord.reporting.running import Running
from scenarios.description import NOWHERE
from scenarios.problem import Ints
from scenarios.routes import first_routes


@dataclass(frozen=True)
class Reroute:
    train: int
    rank: int
    """Of the route that recovery gave it. Above 0, the problem does not hold the default route."""
    takes: tuple[int, ...]
    """The sections that the plan uses and the train's first route does not."""
    avoids: tuple[int, ...]
    """And the other way round."""


def find_reroutes(running: Running) -> list[Reroute]:
    """A route that differs only in its times, as under a speed restriction, is the same route."""
    planned = _sections_by_train(running, running.route)
    first = _sections_by_train(running, first_routes(running.problem))
    reroutes = []
    for train in range(running.train_count):
        rank = running.named.services[train].route if running.named else 0
        takes = tuple(each for each in planned[train] if each not in first[train])
        avoids = tuple(each for each in first[train] if each not in planned[train])
        if rank or takes or avoids:
            reroutes.append(Reroute(train, rank, takes, avoids))
    return reroutes


def _sections_by_train(running: Running, route: Ints) -> dict[int, dict[int, None]]:
    problem = running.problem
    if running.named is not None:
        operations, sections = route, running.named.section[route]
    else:
        used = np.isin(problem.uses.operation, route)
        operations, sections = problem.uses.operation[used], problem.uses.resource[used]
    trains = problem.operations.train[operations]
    in_order: dict[int, dict[int, None]] = defaultdict(dict)
    for train, section in zip(trains.tolist(), sections.tolist(), strict=True):
        if section != NOWHERE:
            in_order[train][section] = None
    return in_order
