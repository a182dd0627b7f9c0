"""The division that `solve` and `inspect` both use."""

from railcoord.reading import Source, place_of
from scenarios.division import Division, divide
from scenarios.errors import InputError
from scenarios.problem import Ints, Problem


def split(
    source: Source, problem: Problem, routes: Ints, areas: int | None, ranks: int
) -> Division:
    """By default one area for each dispatcher rank, as far as the resources go."""
    if areas is None:
        areas = max(1, min(ranks - 1, problem.resource_count))
    try:
        return divide(problem, routes, areas)
    except InputError as error:
        raise InputError(f"{place_of(source)}{error}") from None
