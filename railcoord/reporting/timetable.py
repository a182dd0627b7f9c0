"""When each step is due, to set the plan against."""

from itertools import accumulate, pairwise

from railcoord.reporting.running import Running
from scenarios.description import NOWHERE


def due_times(running: Running) -> list[int]:
    """A scenario's timetable. A DISPLIB problem has none, so there it is each train's run alone."""
    due = running.alone.copy()
    if running.named is None:
        return due
    elapsed = list(accumulate(running.duration, initial=0))
    for train in range(running.train_count):
        steps = running.steps(train)
        known = []
        for step in steps:
            if running.call[step] != NOWHERE:
                call = running.named.calls[running.call[step]]
                due[step], due[step + 1] = call.arrival, call.departure
                known += [step, step + 1]
        for step in range(steps.start, known[0]) if known else ():
            due[step] = due[known[0]] - (elapsed[known[0]] - elapsed[step])
        # Between two calls, the timetable's supplement is spread in proportion to running time.
        for before, after in pairwise(known):
            allowed, needed = due[after] - due[before], max(1, elapsed[after] - elapsed[before])
            for step in range(before + 1, after):
                due[step] = due[before] + allowed * (elapsed[step] - elapsed[before]) // needed
    return due
