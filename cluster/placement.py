"""Which rank holds an area, and so how busy each rank was."""

from protocol.link import Workload


def rank_of(area: int, ranks: int) -> int:
    """Areas are dealt out in turn to ranks 1 and up."""
    return 1 + area % (ranks - 1)


def busy_seconds(workload: Workload, ranks: int, seconds: float) -> tuple[float, ...]:
    """Of each rank, in a run that took `seconds`. One process alone never waits."""
    if ranks == 1:
        return (seconds,)
    busy = [seconds - workload.waited] + [0.0] * (ranks - 1)
    for area, spent in workload.busy.items():
        busy[rank_of(area, ranks)] += spent
    return tuple(busy)
