"""The master and the stations in turn, until the master's times fit them all."""

import math
from collections.abc import Generator, Iterator
from contextlib import suppress

import numpy as np

from coordinator.deadlock import find_deadlock
from coordinator.line.conflicts import Cluster, Conflicts
from coordinator.line.heuristic import Heuristic
from coordinator.line.model import Line
from coordinator.line.optimum import Limits, Optimum, optimise
from coordinator.line.schedule import Schedule
from coordinator.line.stations import UndecidedError
from coordinator.methods import Speeds
from coordinator.rounds import Rounds
from coordinator.task import Standings, Task
from coordinator.whole_graph import build_whole_graph


class LineSearch:
    def __init__(self, task: Task, rounds: Rounds, standings: Standings) -> None:
        self._task, self._rounds, self._standings = task, rounds, standings
        only = None if task.reroutes else task.routes
        self._line = Line(task.problem, task.objective, standings.costs, only)
        self._heuristic = Heuristic(task, rounds, standings)
        self._conflicts = Conflicts(self._line, self._should_stop)
        # A window's search is told the share of its effort that is left, and not the seconds.
        is_whole = task.window is None and task.speeds is Speeds.FIXED
        seconds_left = task.seconds_left if is_whole else lambda: math.inf
        self._limits = Limits(seconds_left, self._should_stop, task.seed)
        self._solved: dict[tuple[object, ...], Optimum] = {}
        self._bounds: dict[tuple[int, ...], int] = {}
        """Of sets of trains, no two of which overlap."""

    def run(self) -> Iterator[None]:
        """Yields whenever the standings may have changed, and after each piece of work."""
        yield from self._heuristic.first_plan()
        with suppress(UndecidedError):
            yield from self._prove()

    def _prove(self) -> Iterator[None]:
        standings = self._standings
        if standings.settled or (yield from self._solve_master(self._guide())) is None:
            return
        while not standings.settled:
            self._rounds.check_stop()
            yield from self._learn_from_the_best_plan()
            if (schedule := (yield from self._solve_master(self._guide()))) is None:
                return
            if (platforms := self._conflicts.learn_from(schedule)) is not None:
                standings.offer(schedule.plan(platforms))
            elif not standings.settled:
                yield from self._heuristic.repair(schedule.plan({}))
            yield

    def _guide(self) -> Schedule | None:
        plan = self._standings.progress.plan
        return None if plan is None else Schedule.of(self._line, plan)

    def _learn_from_the_best_plan(self) -> Iterator[None]:
        """The conflicts that this plan resolves are likely to come up, and take no MILP to find."""
        guide = self._guide()
        while guide is not None:
            clusters = self._conflicts.clusters()
            schedule = Schedule.joined(each.following(self._line, guide) for each in clusters)
            if (platforms := self._conflicts.learn_from(schedule)) is not None:
                self._standings.offer(schedule.plan(platforms))
                return
            yield
            self._rounds.check_stop()

    def _solve_master(self, guide: Schedule | None) -> Generator[None, None, Schedule | None]:
        """None if there is no schedule, or no time."""
        parts = []
        for cluster in self._conflicts.clusters():
            if cluster.key not in self._solved:
                self._rounds.check_stop()
                self._rounds.check_limit()
                self._solved[cluster.key] = self._solve_cluster(cluster, guide)
                yield
            optimum = self._solved[cluster.key]
            if not optimum.is_proven:
                return None
            if optimum.schedule is None:
                self._refute(cluster)
                return None
            parts.append(optimum.schedule)
        self._rounds.count += 1
        return Schedule.joined(parts)

    def _solve_cluster(self, cluster: Cluster, guide: Schedule | None) -> Optimum:
        line, members = self._line, set(cluster.trains)
        merged = [trains for trains in self._bounds if trains[0] in members]
        bound = line.total([self._bounds.pop(trains) for trains in merged])
        if line.is_max:  # below the bound of another cluster, nothing is gained
            bound = max(bound, self._standings.progress.bound)
        known = None if guide is None else cluster.following(line, guide)
        optimum = optimise(line, cluster, known, bound, self._limits)
        self._bounds[cluster.trains] = optimum.bound
        self._standings.raise_bound(line.total(self._bounds.values()))
        return optimum

    def _refute(self, cluster: Cluster) -> None:
        problem, should_stop = self._task.problem, self._rounds.should_stop
        whole = build_whole_graph(problem, self._task.routes).graph
        trains = np.array(cluster.trains, np.int64)
        self._standings.refute(find_deadlock(problem, whole, should_stop, trains))

    def _should_stop(self) -> bool:
        has_plan = self._standings.progress.plan is not None
        return self._rounds.should_stop() or (has_plan and self._task.seconds_left() <= 0)
