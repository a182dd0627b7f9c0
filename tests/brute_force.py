"""Answers by plain enumeration, from the problem itself and with none of the search's code."""

from itertools import combinations

import numpy as np

from scenarios.problem import NO_LIMIT

SECOND = 1000
"""Finer steps, so that a hand-over without release time can take one and swaps are cycles."""


def longest_paths(node_count, arcs, floor=None):
    """The least times that keep all arcs (source, target, weight); None with a positive cycle."""
    times = list(floor) if floor is not None else [0] * node_count
    for _ in range(node_count + 1):
        settled = True
        for source, target, weight in arcs:
            if times[source] + weight > times[target]:
                times[target], settled = times[source] + weight, False
        if settled:
            return times
    return None


def least_max_delay(problem):
    """The optimum of a problem without route choices, or None if it has no plan."""
    operations, costs, links = problem.operations, problem.costs, problem.links
    count = problem.operation_count
    floor = (operations.earliest * SECOND).tolist()
    runs = [
        (step, step + 1, int(operations.duration[step]) * SECOND)
        for step in problem.successors.operation.tolist()
    ]
    alone = np.array(longest_paths(count, runs, floor), np.int64) // SECOND
    due = np.maximum(costs.threshold, alone[costs.operation])
    pairs = list(_pairs(problem))
    best = NO_LIMIT

    def explore(arcs, times):
        nonlocal best
        times = longest_paths(count, arcs, times)
        if times is None:
            return
        seconds = np.array(times, np.int64) // SECOND
        delay = int((seconds[costs.operation] - due).max(initial=0))
        if delay >= best or (seconds > operations.latest).any():
            return
        for pair in pairs:
            if not any(times[source] + weight <= times[target] for source, target, weight in pair):
                for arc in pair:
                    explore([*arcs, arc], times)
                return
        best = delay

    lags = zip(
        links.before.tolist(), links.after.tolist(), (links.lag * SECOND).tolist(), strict=True
    )
    explore([*runs, *lags], floor)
    return None if best == NO_LIMIT else best


def _pairs(problem):
    """For every two uses of a resource by different trains, the arcs of the possible orders."""
    uses, train = problem.uses, problem.operations.train
    last = set((problem.first_operation[1:] - 1).tolist())
    rows = zip(uses.operation.tolist(), uses.resource.tolist(), uses.release.tolist(), strict=True)
    for one, other in combinations(rows, 2):
        if one[1] == other[1] and train[one[0]] != train[other[0]]:
            yield [
                (leader + 1, follower, max(1, release * SECOND))
                for (leader, _, release), (follower, _, _) in ((one, other), (other, one))
                if leader not in last
            ]
