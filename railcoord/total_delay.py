"""The total-delay objective, which has no search of its own.

It takes the cheapest of the plans that the max-delay search meets. Its bound is the cost of every
train running alone on its fixed route.
"""

from collections.abc import Iterator
from dataclasses import replace
from operator import mul

import numpy as np

from coordinator.progress import Progress
from scenarios.plan import Plan
from scenarios.problem import Ints, Problem
from scenarios.routes import starts_on_routes


def least_total_delay(
    problem: Problem, routes: Ints, search: Iterator[Progress]
) -> Iterator[Progress]:
    """The steps of a max-delay search, with plan, value and bound in terms of total delay."""
    bound = _cost(problem, routes, starts_on_routes(problem, routes))
    last: Plan | None = None
    best: Plan | None = None
    least: int | None = None
    for step in search:
        if step.plan is not None and step.plan is not last:
            last = step.plan
            cost = _cost(problem, last.operation, last.time)
            if least is None or cost < least:
                best, least = last, cost
        yield replace(step, plan=best, value=least, bound=bound)
        if least == bound:
            return


def _cost(problem: Problem, visited: Ints, times: Ints) -> int:
    costs = problem.costs
    start = np.full(problem.operation_count, -1)
    start[visited] = times
    lateness = start[costs.operation] - costs.threshold
    due = lateness >= 0
    # Python's integers, because a slope times a lateness may pass 64 bits.
    slopes: int = sum(map(mul, costs.slope[due].tolist(), lateness[due].tolist()))
    return slopes + int(costs.step[due].sum())
