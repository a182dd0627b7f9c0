"""A series in a few numbers."""

from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean, geometric_mean

from railcoord.experiments.series import Series

SHORTEST_TIME = 1e-6
"""Keeps a time of 0 from wiping out a geometric mean, or falling off a logarithmic axis."""


@dataclass(frozen=True)
class Summary:
    """Times are over the runs that did not fail, and delays over those with a plan."""

    method: str
    """With those settings in which this method's rows differ, and any speeds and windows."""
    division: str
    areas: int | None
    objective: str
    runs: int
    failed: int
    plans: int
    proven: int
    """Optimal or infeasible."""
    mean_seconds: float | None
    geomean_seconds: float | None
    geomean_search_seconds: float | None
    """Without reading the file."""
    geomean_parallel_search_seconds: float | None
    """An estimate of the same with one core per area."""
    mean_value: float | None
    """None too where the files' objectives differ."""
    mean_max_delay: float | None
    mean_consecutive_delay: float | None


def summarise(series: Series) -> Summary:
    done = series.measures
    objectives = sorted({str(each.objective) for each in done})
    return Summary(
        method=series.variant,
        division=series.division,
        areas=series.areas,
        objective=" and ".join(objectives),
        runs=len(series.runs),
        failed=len(series.runs) - len(done),
        plans=sum(each.value is not None for each in done),
        proven=sum(each.is_proven for each in done),
        mean_seconds=mean_of(each.seconds for each in done),
        geomean_seconds=_geomean(each.seconds for each in done),
        geomean_search_seconds=_geomean(each.search_seconds for each in done),
        geomean_parallel_search_seconds=_geomean(
            each.parallel_seconds - each.read_seconds for each in done
        ),
        mean_value=mean_of(each.value for each in done) if len(objectives) == 1 else None,
        mean_max_delay=mean_of(each.max_delay for each in done),
        mean_consecutive_delay=mean_of(each.mean_consecutive_delay for each in done),
    )


def mean_of(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def _geomean(times: Iterable[float]) -> float | None:
    positive = [max(time, SHORTEST_TIME) for time in times]
    return geometric_mean(positive) if positive else None
