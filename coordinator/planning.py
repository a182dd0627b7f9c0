"""Which searches a task needs, and their progress as one stream."""

import time
from collections.abc import Iterator
from contextlib import suppress

from alternative_graph.rerouting.planner import Planner
from coordinator.classic.search import search_as_published
from coordinator.fixed_routes import settle_orders
from coordinator.methods import Method
from coordinator.progress import Progress
from coordinator.rerouting.first_plan import first_plans
from coordinator.rerouting.route_graph import build_route_graph, plan_of
from coordinator.rerouting.search import ReroutingSearch
from coordinator.rounds import Rounds, StopRequested
from coordinator.task import Standings, Task
from scenarios.problem import Objective

HEARTBEAT_SECONDS = 0.1
PIECES_A_TRAIN = 10
"""Of insertion, before the exact search goes on without a first plan."""


def find_plans(task: Task, rounds: Rounds) -> Iterator[Progress]:
    """Yields at each better plan or bound, now and then in between, and once at the end."""
    standings = Standings(task, rounds)
    if task.method is not Method.LEARNING or (
        task.objective is Objective.MAX_DELAY and not task.reroutes
    ):
        search = _on_fixed_routes(task, rounds, standings)
    else:
        search = ReroutingSearch(task, rounds, standings).run()
    shown, due = standings.progress, time.monotonic() + HEARTBEAT_SECONDS
    with suppress(StopRequested):
        for _ in search:
            now = standings.progress
            if now.plan is not shown.plan or now.bound > shown.bound or time.monotonic() > due:
                shown, due = now, time.monotonic() + HEARTBEAT_SECONDS
                yield now
    yield standings.progress


def _on_fixed_routes(task: Task, rounds: Rounds, standings: Standings) -> Iterator[None]:
    """On fixed routes. Insertion repairs a start, and helps learning to a first plan if need be."""

    def insert() -> Iterator[None]:
        graph = build_route_graph(task.problem, task.routes, standings.costs, keep_routes=True)
        plans = first_plans(task, Planner(graph, task.seed))
        for _, times in zip(range(PIECES_A_TRAIN * (graph.train_count + 1)), plans, strict=False):
            if times is not None:
                standings.offer(plan_of(times))
            rounds.check_stop()
            yield

    if task.start is not None:
        yield from insert()
    if task.method is Method.LEARNING:
        yield from settle_orders(task, rounds, standings, task.routes, task.division, None, insert)
    else:
        yield from search_as_published(task, rounds, standings)
