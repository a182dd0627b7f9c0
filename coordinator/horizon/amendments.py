"""Changes to the problem that is searched, so that its plans suit real speeds better."""

from dataclasses import replace

import numpy as np

from coordinator.horizon.commitment import Overrun
from scenarios.problem import Links, Problem

APPROACH_SECONDS = 30
"""About a block's running time, which a follower needs as well if it is to see green."""


def with_approach(problem: Problem) -> Problem:
    """Close following costs time at real speeds, and this lets the search foresee some of it."""
    uses = problem.uses
    release = uses.release + APPROACH_SECONDS * (uses.release > 0)
    return replace(problem, uses=replace(uses, release=release))


def avoiding(problem: Problem, overrun: Overrun) -> Problem:
    """A problem whose plans avoid this overrun: its cause goes behind, or it is planned sooner.

    Either can happen only so often, so the cascade ends.
    """
    links = problem.links
    if behind := sorted({*overrun.in_the_way} - {*links.after[links.before == overrun.operation]}):
        count = len(behind)
        before = np.append(links.before, [overrun.operation] * count)
        return replace(
            problem,
            links=Links(before, np.append(links.after, behind), np.append(links.lag, [0] * count)),
        )
    latest = problem.operations.latest.copy()
    latest[overrun.operation] -= overrun.seconds
    return replace(problem, operations=replace(problem.operations, latest=latest))
