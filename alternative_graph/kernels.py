"""Having every kernel ready before a search starts its clock."""

from functools import cache

import numpy as np
from filelock import FileLock

from alternative_graph.classic.search import ClassicSearch
from alternative_graph.compilation import cache_folder
from alternative_graph.cycles import positive_cycles
from alternative_graph.graph import NEVER_DUE, NO_RUN, Arcs, Graph, Nodes, Occupations, Orders
from alternative_graph.rerouting.network import RouteGraph
from alternative_graph.rerouting.planner import Planner
from alternative_graph.search import Search
from scenarios.problem import Costs, no_rows

__all__ = ["cache_folder", "kernels_are_cached", "load_kernels"]


def kernels_are_cached() -> bool:
    return (cache_folder() / "complete").exists()


@cache
def load_kernels() -> None:
    """Load the kernels, compiling them first if need be. Any number of processes may call this."""
    if not kernels_are_cached():
        # numba does not lock its cache, so one process compiles while the others wait.
        with FileLock(cache_folder() / "lock"):
            if not kernels_are_cached():
                _call_each_kernel()
                (cache_folder() / "complete").touch()
                return
    _call_each_kernel()


def _call_each_kernel() -> None:
    none, zero, arcs = no_rows(), np.zeros(1, np.int64), Arcs.none()
    origin = Nodes(zero - 1, zero + NO_RUN, zero, zero, zero + NEVER_DUE)
    graph = Graph(origin, arcs, Occupations(none, none, none, none))
    search = Search(graph, 0)
    search.call_each_kernel()
    search.schedule_graph().earliest(zero)
    search.root_graph().compress(zero, zero, zero)
    positive_cycles(1, none, none, none)
    _call_each_classic_kernel(graph)
    _call_each_rerouting_kernel()


def _call_each_classic_kernel(graph: Graph) -> None:
    search = ClassicSearch(graph, 0, True)
    search.prepare(1)
    search.impose(Orders(no_rows(), no_rows()))
    search.probe()
    search.follow_rule(0)
    search.explore(0)
    search.jackson_bound()


def _call_each_rerouting_kernel() -> None:
    none, zero = no_rows(), np.zeros(1, np.int64)
    costs = Costs(none, none, none, none)
    empty = (none, none, none, none, none, none, none, none, none)
    planner = Planner(RouteGraph(zero, *empty, Arcs.none(), costs), 0)
    planner.anneal(0, False, 0, 0)
    planner.replay(none)
    planner.begin(none)
    planner.go_on()
    planner.copy_leaf(none)
    planner.finish()
    planner.best_times()
