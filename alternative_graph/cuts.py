"""Turning a positive cycle of paths into the clause that one of them must be shorter.

The lags of a real schedule add up to zero around any cycle. So where paths of lengths w add up to an
excess E > 0, and shares s add up to less than E, some path's lag is at most w - 1 - s. That holds
for every schedule; what the cut adds is the duty to choose.
"""

import numpy as np

from alternative_graph.clauses import add_distinct
from alternative_graph.compilation import allocating_entry_point, kernel
from alternative_graph.graph import ORIGIN
from alternative_graph.state import NONE, ROOT, State
from alternative_graph.trail import backtrack
from alternative_graph.variables import lag_literal
from scenarios.problem import Ints


@kernel
def least_lag(s: State, source: int, target: int) -> int:
    """What the root knows of t[target] - t[source]."""
    least: int = s.bounds[2 * target].value + s.bounds[2 * source + 1].value
    if source == ORIGIN or target == ORIGIN:
        return least
    if source < target and s.nodes[source].train == s.nodes[target].train:
        least = max(least, s.nodes[target].elapsed - s.nodes[source].elapsed)
    number = s.bounds[2 * source].first_edge
    while number != NONE:
        edge = s.edges[number]
        if edge.selected and edge.target == 2 * target:
            least = max(least, edge.weight)
        number = edge.next
    return least


@allocating_entry_point
def add_cuts(
    s: State, sizes: Ints, source: Ints, target: Ints, weight: Ints, owner: Ints
) -> None:
    """One cut for each cycle. Its arcs come against its direction, each with its `owner`.

    The state has room for a lag and two clauses for each arc, and for a clause for each cycle.
    """
    backtrack(s, ROOT)
    begin, end, length, whose, room = np.empty((5, len(source)), np.int64)
    first = 0
    for size in sizes:
        # Consecutive arcs of one owner form one segment; the origin always ends one.
        turn = 0
        for step in range(size):
            arc = first + step
            if target[arc] == ORIGIN or owner[arc] != owner[first + (step - 1) % size]:
                turn = step
                break
        count = excess = 0
        for step in range(size):
            arc = first + (turn + step) % size
            if count == 0 or owner[arc] != whose[count - 1] or target[arc] == ORIGIN or s.now.option_c:
                end[count], whose[count], length[count] = target[arc], owner[arc], 0
                count += 1
            begin[count - 1] = source[arc]
            length[count - 1] += weight[arc]
            excess += weight[arc]
        first += size

        total_room = 0.0
        for segment in range(count):
            room[segment] = length[segment] - least_lag(s, begin[segment], end[segment])
            excess += max(0, -room[segment])
            total_room += max(0, room[segment])
        cut = s.now.cuts
        while True:
            widest = 0
            for segment in range(count):
                if room[segment] > room[widest]:
                    widest = segment
            if room[widest] <= 0:
                break
            # Rounding must never lift the shares' sum to the excess.
            share = int((excess - 1) * (room[widest] / total_room) * (1 - 1e-12))
            cap = length[widest] - 1 - share
            member = s.cuts[s.now.cuts]
            member.literal = lag_literal(s, end[widest], begin[widest], -cap)
            member.owner, member.chosen = whose[widest], False
            s.now.cuts += 1
            room[widest] = 0
        for index in range(cut, s.now.cuts):
            s.cuts[index].end = s.now.cuts
            s.learned[index - cut] = s.cuts[index].literal
        add_distinct(s, s.now.cuts - cut, s.now.cap)


@allocating_entry_point
def chosen_caps(s: State) -> tuple[Ints, Ints]:
    """The arc and the owner of one true literal of each cut, that of last time if it can be."""
    arcs, owners = np.empty((2, s.now.cuts), np.int64)
    count = start = 0
    while start < s.now.cuts:
        choice = NONE
        for index in range(start, s.cuts[start].end):
            member = s.cuts[index]
            if s.truth[member.literal] > 0 and (choice == NONE or member.chosen):
                choice = index
            member.chosen = False
        member = s.cuts[choice]
        member.chosen = True
        arcs[count], owners[count] = s.literals[member.literal].first_arc, member.owner
        count += 1
        start = member.end
    return arcs[:count], owners[:count]
