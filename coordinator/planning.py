"""A task's search, and its progress as one stream."""

import time
from collections.abc import Iterator
from contextlib import suppress

from coordinator.horizon.cascade import Cascade
from coordinator.methods import Speeds
from coordinator.progress import Findings
from coordinator.rounds import Rounds, StopRequested
from coordinator.searches import search_for
from coordinator.standings import Standings
from coordinator.task import Task

HEARTBEAT_SECONDS = 0.1


def find_plans(task: Task, rounds: Rounds) -> Iterator[Findings]:
    """Yields at each better plan or bound, now and then in between, and once at the end."""
    standings = Standings(task, rounds)
    in_one_piece = task.speeds is Speeds.FIXED and task.window is None
    search = (
        search_for(task, rounds, standings)
        if in_one_piece
        else Cascade(task, rounds, standings).run()
    )
    shown, due = standings.findings, time.monotonic() + HEARTBEAT_SECONDS
    with suppress(StopRequested):
        for _ in search:
            now = standings.findings
            if now.plan is not shown.plan or now.bound > shown.bound or time.monotonic() > due:
                shown, due = now, time.monotonic() + HEARTBEAT_SECONDS
                yield now
    yield standings.findings
