"""Naming the few imposed rows that make a problem infeasible."""

import math
from collections.abc import Callable

import numpy as np

from alternative_graph.graph import ORIGIN
from alternative_graph.rerouting.planner import Planner
from alternative_graph.search import SLICE, Outcome, Search
from coordinator.deadlock import shrunk
from coordinator.progress import Deadlock
from coordinator.rerouting.route_graph import build_route_graph
from coordinator.whole_graph import build_whole_graph
from scenarios.imposed.binding import Binding
from scenarios.imposed.constraint import Constraint
from scenarios.lookup import train_numbers
from scenarios.problem import Ints, Problem
from scenarios.routes import first_routes

BUDGET = 5 * SLICE
"""For one proof that the trains fail without some of the rows too."""


def clashing_constraints(
    binding: Binding, deadlock: Deadlock, reroutes: bool, should_stop: Callable[[], bool]
) -> tuple[Constraint, ...]:
    """Leave out rows for as long as the deadlock's trains are proven to have no plan.

    None are left if the trains fail anyway. Stopping early only names more than it has to.
    """
    problem, stuck = binding.original, {*deadlock.trains, None}
    rows = [row for row in binding.constraints if row.train in stuck and row.before in stuck]
    services = [number for name, number in train_numbers(problem).items() if name in stuck]
    trains = np.array([*services, *range(problem.service_count, problem.train_count)], np.int64)
    is_infeasible = _fails_on_all_routes if reroutes else _fails_on_first_routes

    def suffices(kept: Ints) -> bool:
        return is_infeasible(Binding(problem, [rows[each] for each in kept]).problem, trains)

    return tuple(rows[each] for each in shrunk(np.arange(len(rows)), suffices, should_stop))


def _fails_on_first_routes(problem: Problem, trains: Ints) -> bool:
    whole = build_whole_graph(problem, first_routes(problem)).graph
    kept = np.isin(whole.nodes.train, trains)
    kept[ORIGIN] = True
    part = whole.part(
        np.flatnonzero(kept),
        np.flatnonzero(kept[whole.occupations.enter]),
        np.flatnonzero(kept[whole.links.source] & kept[whole.links.target]),
    )
    return Search(part, problem.horizon).run(BUDGET) is Outcome.INFEASIBLE


def _fails_on_all_routes(problem: Problem, trains: Ints) -> bool:
    graph = build_route_graph(problem, first_routes(problem), problem.costs, keep_routes=False)
    planner = Planner(graph, 0)
    planner.begin(trains, good_enough=math.inf)
    return planner.go_on(BUDGET) and planner.complete and not planner.found
