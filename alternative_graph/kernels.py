"""Having every kernel ready before a search starts its clock."""

import os
import re
import shutil
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from filelock import FileLock

from alternative_graph.classic.search import ClassicSearch
from alternative_graph.compilation import (
    CONTENTS,
    cache_folder,
    files_in_use,
    has_room,
    is_complete,
    store,
)
from alternative_graph.cycles import positive_cycles
from alternative_graph.graph import NEVER_DUE, NO_RUN, Arcs, Graph, Nodes, Occupations, Orders
from alternative_graph.rerouting.network import RouteGraph
from alternative_graph.rerouting.planner import Planner
from alternative_graph.search import Search
from scenarios.problem import Costs, no_rows

KEPT_VERSIONS = 12
"""Enough for a few installations on a few kinds of processor."""

LONGEST_WAIT = 600
"""Seconds, after which the process that compiles is taken to have been suspended."""

_LOCK = "lock"


def kernels_are_cached() -> bool:
    """False if `load_kernels` would have to compile, or wait for a process that does."""
    settings: Any = numba.config
    if settings.DISABLE_JIT or load_kernels.cache_info().currsize:
        return True
    folder = cache_folder()
    return folder is not None and is_complete(folder)


@cache
def load_kernels() -> None:
    """Load the kernels, compiling them first if need be. Any number of processes may call this."""
    settings: Any = numba.config
    if not settings.DISABLE_JIT and (folder := cache_folder()) is not None:
        if not is_complete(folder):
            _fill(folder)
        with suppress(OSError):
            os.utime(folder)  # pruning goes by the last use
    _call_each_kernel()


def _fill(folder: Path) -> None:
    """One process compiles while the others wait. That only saves work, so it may fail."""
    with ExitStack() as held:
        with suppress(OSError, NotImplementedError):  # some shared disks have no locks
            held.enter_context(FileLock(folder / _LOCK, timeout=LONGEST_WAIT))
        # On a disk that has filled up, the others would wait in vain.
        if is_complete(folder) or not has_room(folder):
            return
        _call_each_kernel()
        store(CONTENTS, "\n".join(sorted(files_in_use)).encode())
        with suppress(OSError):
            _prune(folder)


def _prune(folder: Path) -> None:
    """Removes what killed processes have left, and the versions unused for longest."""
    for draft in folder.glob("*.draft"):
        draft.unlink(missing_ok=True)
    others = [each for each in folder.parent.iterdir() if each != folder and _is_a_cache(each)]
    others.sort(key=lambda each: each.stat().st_mtime, reverse=True)
    for unused in others[KEPT_VERSIONS - 1 :]:
        shutil.rmtree(unused, ignore_errors=True)


def _is_a_cache(folder: Path) -> bool:
    """RAILCOORD_CACHE may name a folder that holds other things too."""
    is_named_so = re.fullmatch(r"\w+-[0-9a-f]{16}", folder.name) is not None
    return is_named_so and any((folder / name).exists() for name in (CONTENTS, _LOCK))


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
