"""What a search is asked to do, and the best that it has so far."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from operator import mul

import numpy as np

from coordinator.methods import Method, Speeds
from coordinator.progress import Deadlock, Findings, Horizon
from coordinator.rounds import Rounds
from scenarios.division import Division
from scenarios.plan import Plan
from scenarios.problem import Costs, Ints, Objective, Problem
from scenarios.routes import starts_alone


@dataclass(frozen=True, eq=False)
class Task:
    problem: Problem
    objective: Objective
    routes: Ints
    """Each train's first route."""
    reroutes: bool
    """There are other routes, and the search may take them."""
    division: Division
    searchers: int
    """How many dispatchers can work at the same time."""
    seed: int
    start: Plan | None
    """An earlier plan, which need not fit any more."""
    seconds_left: Callable[[], float]
    method: Method = Method.LEARNING
    static_implications: bool = True
    """Only the published methods can do without."""
    speeds: Speeds = Speeds.FIXED
    window: int | None = None


def objective_costs(problem: Problem, objective: Objective) -> Costs:
    """The objective is their sum, or for the maximum delay the largest of them."""
    costs = problem.costs
    if objective is Objective.TOTAL_DELAY:
        return costs
    due = np.maximum(costs.threshold, starts_alone(problem)[costs.operation])
    return Costs(costs.operation, due, np.ones_like(due), np.zeros_like(due))


def value_of(problem: Problem, objective: Objective, costs: Costs, plan: Plan) -> int:
    """`costs` are the objective's. The plan may leave trains out."""
    start = np.full(problem.operation_count, -1)
    start[plan.operation] = plan.time
    lateness = start[costs.operation] - costs.threshold
    if objective is Objective.MAX_DELAY:
        return int(lateness.max(initial=0))
    due = lateness >= 0
    # Python's integers, because a slope times a lateness may pass 64 bits.
    slopes: int = sum(map(mul, costs.slope[due].tolist(), lateness[due].tolist()))
    return slopes + int(costs.step[due].sum())


def areas_of(problem: Problem, division: Division, sections: tuple[str, ...]) -> tuple[str, ...]:
    """The one area that sees all these sections, or else those that own them."""
    if division.areas == 1 or not sections:
        return ()
    resources = [problem.resource_names.index(name) for name in sections]
    owners = division.owner[resources]
    sharers = division.shared_area[np.isin(division.shared_resource, resources)]
    seen = np.bincount(np.concatenate([owners, sharers]))
    areas = [seen.argmax()] if seen.max() == len(resources) else np.unique(owners).tolist()
    return tuple(division.names[area] for area in areas)


class Standings:
    """The best plan and the best bound, whichever search found them."""

    def __init__(self, task: Task, rounds: Rounds) -> None:
        self.costs = objective_costs(task.problem, task.objective)
        self._task, self._rounds = task, rounds
        self._progress = Findings(None, None, 0, 0)

    @property
    def progress(self) -> Findings:
        return replace(self._progress, rounds=self._rounds.count)

    @property
    def settled(self) -> bool:
        progress = self._progress
        return progress.deadlock is not None or progress.value == progress.bound

    @property
    def plan(self) -> Plan:
        assert self._progress.plan is not None
        return self._progress.plan

    def offer(self, plan: Plan) -> bool:
        """Takes it unless it is worse than the best, and says whether."""
        value, known = self.value_of(plan), self._progress.value
        if taken := known is None or value <= known:
            self._progress = replace(self._progress, plan=plan, value=value)
        return taken

    def raise_bound(self, bound: int) -> None:
        self._progress = replace(self._progress, bound=max(bound, self._progress.bound))

    def refute(self, deadlock: Deadlock) -> None:
        areas = areas_of(self._task.problem, self._task.division, deadlock.sections)
        self._progress = replace(self._progress, deadlock=replace(deadlock, areas=areas))

    def note_obstacle(self, stuck: Deadlock) -> None:
        self._progress = replace(self._progress, stuck=stuck)

    def note_horizon(self, horizon: Horizon) -> None:
        self._progress = replace(self._progress, horizon=horizon)

    def count_branches(self, count: int) -> None:
        self._progress = replace(self._progress, branches=self._progress.branches + count)

    def value_of(self, plan: Plan) -> int:
        return value_of(self._task.problem, self._task.objective, self.costs, plan)
