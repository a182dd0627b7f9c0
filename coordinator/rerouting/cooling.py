"""The sequence of annealing runs: how long, how hot, and from which plan."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

HOTTEST, COLDEST = 0.1, 0.004
"""Temperatures, as shares of the mean cost of a delayed train."""

FIRST_LENGTH, FRESH_LENGTH = 3000, 60_000
"""Work for each event of the plan."""

FRESH_STARTS = 12
FRESH_UNTIL = 0.35
"""The share of the time limit after which no run starts afresh."""


@dataclass
class Cooling:
    work: float
    fresh: bool = False
    """It starts from a new first plan, and not from the best."""
    bold: bool = False
    hotter: float = 1.0
    done: float = 0.0

    @property
    def heat(self) -> float:
        return float(self.hotter * HOTTEST * (COLDEST / HOTTEST / self.hotter) ** self.done)

    def advance(self, work: int, rounds_left: float) -> None:
        """The last run is fitted to what is left: one too short to matter is not worth keeping."""
        share = work / self.work
        if rounds_left < (2 - self.done) / share:
            share = (1 - self.done) / max(1.0, rounds_left)
        self.done += share


def coolings(
    events: int, value: Callable[[], int | None], spent: Callable[[], float]
) -> Iterator[Cooling]:
    """Runs that double in length, so that every time limit suits one of them.

    On congested lines the first moves decide which optimum a run can reach. So several runs
    start afresh early on. After a run in vain the next is bold, and every other of those is hotter.
    """
    length, fresh_starts, in_vain = FIRST_LENGTH, FRESH_STARTS, 0
    while True:
        while length > FRESH_LENGTH and fresh_starts > 0 and spent() < FRESH_UNTIL:
            fresh_starts -= 1
            yield Cooling(FRESH_LENGTH * events, fresh=True)
        before = value()
        hotter = 4.0 if in_vain > 0 and in_vain % 2 == 0 else 1.0
        yield Cooling(length * events, bold=in_vain > 0, hotter=hotter)
        length, in_vain = 2 * length, in_vain + 1 if value() == before else 0
