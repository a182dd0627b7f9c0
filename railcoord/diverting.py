"""Searches again where a closure or a restriction catches trains that only run late."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from coordinator.progress import Progress
from scenarios.diversions import Diversions
from scenarios.problem import Ints, Problem


def with_diversions(
    problem: Problem,
    routes: Ints,
    search_on: Callable[[Ints], Iterator[Progress]],
    should_stop: Callable[[], bool],
) -> Iterator[Progress]:
    """Each step has the best plan of all searches, and the bound for that plan's routes."""
    diversions = Diversions(problem, routes)
    best, rounds = Progress(None, None, 0, 0), 0
    while True:
        to_beat = best.value
        for step in search_on(diversions.routes):
            if to_beat is None or (step.value is not None and step.value < to_beat):
                best = step
            yield replace(best, rounds=rounds + step.rounds, deadlock=None)
        rounds += step.rounds
        if not _diverted(problem, diversions, step):
            if best.deadlock is not None:
                yield replace(best, rounds=rounds)
            return
        if should_stop():
            return


def _diverted(problem: Problem, diversions: Diversions, last: Progress) -> bool:
    if problem.service_count == problem.train_count:
        return False
    if last.deadlock is not None:
        return diversions.divert_one(last.deadlock.trains, last.deadlock.closed)
    return last.plan is not None and diversions.divert_waiting(last.plan)
