"""The search over routes and orders: a first plan, then annealing beside a lower bound."""

import math
from collections.abc import Generator, Iterator
from itertools import islice

import numpy as np

from alternative_graph.rerouting.insertion import insert_trains, shuffled_order
from alternative_graph.rerouting.planner import Planner, events_of
from coordinator.deadlock import find_deadlock
from coordinator.fixed_routes import settle_orders
from coordinator.rerouting.annealing import Annealing
from coordinator.rerouting.common_ground import CommonGroundBound
from coordinator.rerouting.cooling import Cooling, coolings
from coordinator.rerouting.first_plan import first_plans
from coordinator.rerouting.groups import GroupBound
from coordinator.rerouting.route_graph import build_route_graph, plan_of, steepened
from coordinator.rounds import Rounds
from coordinator.task import Standings, Task
from coordinator.whole_graph import build_whole_graph
from scenarios.division import divide, share_borders
from scenarios.plan import Plan
from scenarios.problem import Ints, Objective

EXACT_ROUNDS = 20
"""What the exact coordinator gets on one set of routes, for each area."""

PIECES_A_TRAIN = 4
"""An insertion that takes more has had to start again several times."""

EAGER_SHARE, IDLE_SHARE = 0.4, 0.02
"""Of the dispatchers' work, for the bound: while a proof is in sight, and otherwise."""

FIRST_BOUND_WORK, EAGER_BOUND_WORK = 2e7, 1e9


class ReroutingSearch:
    def __init__(self, task: Task, rounds: Rounds, standings: Standings) -> None:
        self._task, self._rounds, self._standings = task, rounds, standings
        self._is_max = task.objective is Objective.MAX_DELAY
        graph = build_route_graph(task.problem, task.routes, standings.costs, not task.reroutes)
        self._planner = Planner(graph, task.seed)
        self._groups = GroupBound(graph, self._is_max)
        self._common: CommonGroundBound | None = None
        self._random = np.random.default_rng(task.seed)
        self._settled_routes = b""
        self._restored: Plan | None = None
        self._seconds = task.seconds_left()

    def run(self) -> Iterator[None]:
        """Yields whenever the standings may have changed, and after each piece of work."""
        standings = self._standings
        yield from self._start()
        if standings.settled:
            if standings.progress.plan is not None:
                yield from self._restore_routes()
            return
        annealing = Annealing(self._task, self._planner, self._rounds)
        events = len(self._task.routes)
        for cooling in coolings(events, lambda: standings.progress.value, self._spent):
            start = (yield from self._fresh_plan()) if cooling.fresh else None
            yield from self._cool(annealing, cooling, start)
            if self._is_max and not standings.settled:
                yield from self._settle_orders(np.sort(events_of(annealing.best_times)))
            yield from self._restore_routes()
            if standings.settled:
                return

    def _start(self) -> Iterator[None]:
        task, standings, rounds = self._task, self._standings, self._rounds
        if not task.reroutes:
            # Exact on any objective about whether a plan exists, and its plan is a good start.
            whole = divide(task.problem, task.routes, 1)
            yield from settle_orders(task, rounds, standings, task.routes, whole, EXACT_ROUNDS)
        work = 0
        for piece, times in enumerate(first_plans(task, self._planner)):
            if standings.settled:
                return
            if times is not None:
                standings.offer(plan_of(times))
            elif piece > PIECES_A_TRAIN * task.problem.train_count:
                if standings.progress.plan is not None:
                    break
                self._advance_bound(self._planner.work - work)  # perhaps no plan exists
                rounds.check_limit(piece // 1000)
            work = self._planner.work
            rounds.check_stop()
            yield
        if self._is_max and not standings.settled:
            for routes in (np.sort(standings.plan.operation), task.routes):
                yield from self._settle_orders(routes)

    def _fresh_plan(self) -> Generator[None, None, Ints | None]:
        planner, patience = self._planner, PIECES_A_TRAIN * self._task.problem.train_count
        pieces = insert_trains(planner, shuffled_order(planner, self._random))
        for _ in islice(pieces, patience):
            self._rounds.check_stop()
            yield
        return events_of(planner.times()) if next(pieces, True) else None

    def _cool(self, annealing: Annealing, cooling: Cooling, start: Ints | None) -> Iterator[None]:
        standings, progress = self._standings, self._standings.progress
        costs = standings.costs
        if self._is_max:
            costs = steepened(costs, progress.bound, progress.value or 0)
        annealing.begin(standings.plan.operation if start is None else start, costs)
        self._offer(annealing.best_times)
        seconds_left, rounds_done = self._task.seconds_left(), 0
        while cooling.done < 1:
            work = annealing.round_work
            self._advance_bound(int(work * self._bound_share()))
            yield
            if standings.settled:
                return
            self._rounds.check_limit()
            if annealing.step(cooling, -1.0 if self._is_max else standings.progress.bound):
                self._offer(annealing.best_times)
            rounds_done += 1
            cooling.advance(work, self._rounds_left(seconds_left, rounds_done))

    def _spent(self) -> float:
        """The share of the work limit, if there is one, so that the clock changes nothing."""
        if self._rounds.limit is not None:
            return self._rounds.count / self._rounds.limit
        return 1 - self._task.seconds_left() / max(self._seconds, 1e-9)

    def _rounds_left(self, seconds_before: float, rounds_since: int) -> float:
        if self._rounds.limit is not None:
            return self._rounds.limit - self._rounds.count
        seconds = self._task.seconds_left()
        # The margin leaves time to restore routes.
        return 0.9 * seconds * rounds_since / max(seconds_before - seconds, 1e-9)

    def _offer(self, times: Ints) -> None:
        if self._standings.offer(plan_of(times)):
            self._groups.compare_with(times)

    def _bound_share(self) -> float:
        work, progress = self._groups.work, self._standings.progress
        in_sight = 3 * progress.bound > 2 * (progress.value or 0) and work < EAGER_BOUND_WORK
        return EAGER_SHARE if work < FIRST_BOUND_WORK or in_sight else IDLE_SHARE

    def _advance_bound(self, work: int) -> None:
        groups, standings, task = self._groups, self._standings, self._task
        if self._is_max and (value := standings.progress.value) is not None:
            self._common = self._common or CommonGroundBound(task.problem, standings.costs)
            self._common.advance(work, value)
            standings.raise_bound(self._common.bound)
        groups.advance(work, standings.progress.bound)
        standings.raise_bound(groups.bound)
        if groups.optimal_times is not None and not standings.settled:
            standings.offer(plan_of(groups.optimal_times))
        if groups.stuck_trains is not None:
            whole = build_whole_graph(task.problem, task.routes).graph
            trains = np.sort(groups.stuck_trains)
            standings.refute(find_deadlock(task.problem, whole, self._rounds.should_stop, trains))

    def _settle_orders(self, routes: Ints) -> Iterator[None]:
        task = self._task
        if routes.tobytes() != self._settled_routes:
            self._settled_routes = routes.tobytes()
            division = share_borders(task.problem, routes, task.division.owner, task.division.areas)
            limit = EXACT_ROUNDS * division.areas
            yield from settle_orders(task, self._rounds, self._standings, routes, division, limit)

    def _restore_routes(self) -> Iterator[None]:
        """Put each train back on its first route where that costs nothing."""
        task, planner, plan = self._task, self._planner, self._standings.plan
        if not task.reroutes or plan is self._restored or not planner.load(plan.operation):
            return
        train_of = task.problem.operations.train
        starts = task.routes.searchsorted(task.problem.first_operation)
        for train in np.unique(train_of[np.setdiff1d(plan.operation, task.routes)]).tolist():
            kept = task.routes[starts[train] : starts[train + 1]]
            planner.begin(np.array([train]), planner.cost, math.inf, kept)
            planner.go_on(branches=50)
            planner.finish()
            if self._rounds.should_stop():
                break
        self._standings.offer(plan_of(planner.times()))
        self._restored = self._standings.plan
        yield
