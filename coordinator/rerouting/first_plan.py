"""The plan that the search starts from."""

from collections.abc import Iterator

import numpy as np

from alternative_graph.graph import SECOND
from alternative_graph.rerouting.insertion import insert_trains, insertion_orders
from alternative_graph.rerouting.planner import Planner
from alternative_graph.state import NONE
from coordinator.task import Task
from scenarios.checker import check
from scenarios.problem import Ints

SECOND_OPINION = 3
"""Once there is a plan, another order of insertion may take this many times its work."""

PIECES_A_TRAIN = 4
"""An insertion that takes more has had to start again several times."""


def first_plans(task: Task, planner: Planner) -> Iterator[Ints | None]:
    """The times of each plan that is found, and None after each piece of work in between."""
    orders, guide = insertion_orders(planner), None
    if task.start is not None:
        on_routes = task.reroutes or np.array_equal(np.sort(task.start.operation), task.routes)
        if (
            on_routes
            and check(task.problem, task.start).feasible
            and planner.load(task.start.operation)
        ):
            yield planner.times()
            return
        guide = np.full(task.problem.operation_count, NONE)
        guide[task.start.operation] = task.start.time * SECOND + np.arange(len(task.start.time))
        orders = orders[:1]
    # The orders take turns, as either may need many more attempts than the other.
    attempts = [(Planner(planner.graph, task.seed), order) for order in orders[1:]]
    running = [
        (each, insert_trains(each, order, guide))
        for each, order in [(planner, orders[0]), *attempts]
    ]
    work_limit, start = np.inf, {each: each.work for each, _ in running}
    while running:
        entry = min(running, key=lambda each: each[0].work - start[each[0]])
        worker, steps = entry
        if next(steps, True):
            running.remove(entry)
            work_limit = min(work_limit, SECOND_OPINION * (worker.work - start[worker]) + 10**6)
            yield worker.times()
        elif worker.work - start[worker] > work_limit:
            running.remove(entry)
        else:
            yield None
