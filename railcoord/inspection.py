"""`inspect`: the size of a problem and of its areas."""

from dataclasses import dataclass

from coordinator.sizes import AreaSizes, measure
from railcoord.options import checked_count
from railcoord.reading import Source, read
from railcoord.splitting import split
from scenarios.problem import Objective
from scenarios.routes import first_routes, has_route_choices


@dataclass(frozen=True)
class Inspection:
    """Nodes, pairs and borders are counted on each train's first route."""

    trains: int
    resources: int
    operations: int
    route_choices: bool
    objective: Objective
    nodes: int
    pairs: int
    areas: int
    border_nodes: int
    border_sections: int
    border_pairs: int
    area_sizes: tuple[AreaSizes, ...]


def inspect(source: Source, *, areas: int | None = None) -> Inspection:
    """Measures a problem, divided as `solve` divides it."""
    areas = checked_count("areas", areas)
    problem = read(source)
    routes = first_routes(problem)
    division = split(source, problem, routes, areas, ranks=1)
    sizes = measure(problem, routes, division)
    return Inspection(
        trains=problem.train_count,
        resources=problem.resource_count,
        operations=problem.operation_count,
        route_choices=has_route_choices(problem),
        objective=problem.objective,
        nodes=sizes.nodes,
        pairs=sizes.pairs,
        areas=division.areas,
        border_nodes=sizes.border_nodes,
        border_sections=sizes.border_sections,
        border_pairs=sizes.border_pairs,
        area_sizes=sizes.areas,
    )
