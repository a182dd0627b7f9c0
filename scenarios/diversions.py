"""Other routes for trains that meet a closure or a restriction only because they are held up."""

from collections import defaultdict
from collections.abc import Collection, Iterator

import numpy as np

from scenarios.plan import Plan
from scenarios.problem import Ints, Problem
from scenarios.routes import starts_on_routes


class Diversions:
    """Each train's first route that keeps off the obstacles that it has been seen to meet.

    To keep off a restriction is to run at its speed, and so to do without its permit.
    """

    def __init__(self, problem: Problem, routes: Ints) -> None:
        self.routes = routes
        self._problem = problem
        self._avoided: defaultdict[int, set[int]] = defaultdict(set)

    def divert_waiting(self, plan: Plan) -> bool:
        """Diverts those that the plan keeps waiting until an obstacle ends. True if it could."""
        diverted = [each for each in list(self._waits(plan)) if self._divert(*each)]
        return bool(diverted)

    def divert_one(self, trains: Collection[str], closed: Collection[str]) -> bool:
        """Of trains that cannot all get past in time, diverts the last to come that can be."""
        problem, uses = self._problem, self._problem.uses
        numbers = [at for at, name in enumerate(problem.train_names) if name in trains]
        resources = [at for at, name in enumerate(problem.resource_names) if name in closed]
        train, alone = problem.operations.train[uses.operation], self._alone()[uses.operation]
        rows = np.flatnonzero(
            (alone >= 0) & np.isin(train, numbers) & np.isin(uses.resource, resources)
        )
        latest_first = rows[np.argsort(-alone[rows], kind="stable")]
        return any(self._divert(int(train[row]), int(uses.resource[row])) for row in latest_first)

    def _alone(self) -> Ints:
        """When each operation of the routes starts with no other traffic, and -1 for the rest."""
        alone = np.full(self._problem.operation_count, -1)
        alone[self.routes] = starts_on_routes(self._problem, self.routes)
        return alone

    def _waits(self, plan: Plan) -> Iterator[tuple[int, int]]:
        problem, uses = self._problem, self._problem.uses
        planned = np.full(problem.operation_count, -1)
        planned[plan.operation] = plan.time
        planned, alone = planned[uses.operation], self._alone()[uses.operation]
        train = problem.operations.train[uses.operation]
        ends = uses.operation + 1 < problem.first_operation[train + 1]
        for row in np.flatnonzero((train >= problem.service_count) & ends):
            end, resource = problem.operations.earliest[uses.operation[row] + 1], uses.resource[row]
            waits = (uses.resource == resource) & (alone < end) & (end <= planned)
            yield from ((each, int(resource)) for each in dict.fromkeys(train[waits].tolist()))

    def _divert(self, train: int, resource: int) -> bool:
        if resource in self._avoided[train]:
            return False
        route = _first_route(self._problem, train, self._avoided[train] | {resource})
        if route is None:
            return False
        self._avoided[train].add(resource)
        others = self.routes[self._problem.operations.train[self.routes] != train]
        self.routes = np.sort(np.concatenate((others, route)))
        return True


def _first_route(problem: Problem, train: int, avoided: set[int]) -> list[int] | None:
    first, end = problem.first_operation[train : train + 2].tolist()
    uses, steps = problem.uses, problem.successors
    own = slice(*uses.operation.searchsorted([first, end]))
    barred = set(uses.operation[own][np.isin(uses.resource[own], list(avoided))].tolist())
    own = slice(*steps.operation.searchsorted([first, end]))
    following: dict[int, int] = {}
    # Backward, so that each successor is settled, and the preferred one is written last.
    for operation, successor in zip(
        steps.operation[own][::-1].tolist(), steps.successor[own][::-1].tolist(), strict=True
    ):
        if operation not in barred and (successor in following or successor == end - 1):
            following[operation] = successor
    route = [first]
    while route[-1] in following:
        route.append(following[route[-1]])
    return route if route[-1] == end - 1 else None
