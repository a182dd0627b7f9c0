"""The division that `solve` and `inspect` both use."""

from railcoord.reading import Source, place_of
from scenarios.division import Division, divide, named_areas
from scenarios.errors import InputError
from scenarios.problem import Ints, Problem


def split(
    source: Source, problem: Problem, routes: Ints, areas: int | None, ranks: int
) -> Division:
    """By default the scenario's own areas, or one for each dispatcher rank while resources last."""
    if areas is None and (own := named_areas(problem)) is not None:
        areas = len(own.names)
    elif areas is None:
        areas = max(1, min(ranks - 1, problem.resource_count))
    try:
        return divide(problem, routes, areas)
    except InputError as error:
        raise InputError(f"{place_of(source)}{error}") from None
