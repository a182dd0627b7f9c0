"""The search loop: is there a selection within the delay cap, under the assumptions?"""

from alternative_graph.branch import most_urgent_conflict, preferred_side, unmet_cut_literal
from alternative_graph.clauses import forget
from alternative_graph.compilation import entry_point, kernel
from alternative_graph.explain import blame
from alternative_graph.learn import deepest_level, learn, trace_assumptions
from alternative_graph.pairs import scan
from alternative_graph.propagate import forbid_misfits, propagate
from alternative_graph.state import ASSUMED, FALSE, NONE, OPEN, ROOT, State, has_room
from alternative_graph.trail import assign, backtrack, open_level

FEASIBLE, INFEASIBLE, UNDECIDED, OUT_OF_ROOM = range(4)

RESTART_UNIT = 50
"""Dead ends between restarts, times the Luby sequence."""


@kernel
def luby(index: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, ... from index 1."""
    while True:
        size = 1
        while size < index:
            size = 2 * size + 1
        if size == index:
            return (size + 1) >> 1
        index -= size >> 1


@kernel
def restart(s: State) -> None:
    now = s.now
    now.restarts += 1
    now.next_restart = now.dead_ends + now.option_b * luby(now.restarts)
    if now.dead_ends < now.clause_limit:
        backtrack(s, ASSUMED)
        return
    backtrack(s, ROOT)
    span = 2000 + now.dead_ends // 20
    forget(s, now.dead_ends - span)
    now.clause_limit = now.dead_ends + span


@kernel
def refuse(s: State) -> int:
    """Name the assumptions behind the dead end in `reason`, and return to the root."""
    if s.now.level > ROOT:
        trace_assumptions(s)
    backtrack(s, ROOT)
    if s.now.failed == 0:
        s.now.refuted = True
    return INFEASIBLE


@entry_point
def search(s: State, work_limit: int) -> int:
    """Search on from where the last call stopped, until `work` reaches the limit.

    FEASIBLE leaves the schedule in the heads. INFEASIBLE leaves the assumptions that it used in
    `learned[:failed]`. After OUT_OF_ROOM, grow the state and call again.
    """
    now = s.now
    now.failed = 0
    while not now.refuted:
        if not has_room(s):
            return OUT_OF_ROOM
        if not propagate(s):
            if now.history_full:
                backtrack(s, now.level - 1)
                return OUT_OF_ROOM
            now.dead_ends += 1
            level = deepest_level(s) if now.level > ROOT else ROOT
            if level <= ASSUMED:
                return refuse(s)
            learn(s, level)
        elif now.level == ROOT:
            if not scan(s):
                return OUT_OF_ROOM
            if now.propagated == now.trail:
                open_level(s)
                now.assumed = 0
        elif now.assumed < now.assumptions:
            literal = s.assumptions[now.assumed]
            now.assumed += 1
            if s.truth[literal] == OPEN:
                assign(s, literal, NONE)
            elif s.truth[literal] == FALSE:
                now.dead_ends += 1
                s.learned[0], now.failed = literal, 1
                blame(s, literal ^ 1)
                return refuse(s)
        elif now.work >= work_limit:
            return UNDECIDED
        elif now.dead_ends >= now.next_restart:
            restart(s)
        else:
            literal = unmet_cut_literal(s)
            if literal == NONE:
                if not scan(s):
                    return OUT_OF_ROOM
                if now.propagated < now.trail:
                    continue
                variable = most_urgent_conflict(s)
                if variable == NONE:
                    return FEASIBLE
                literal = preferred_side(s, variable)
            # A pair made deep in the search may have missed an implication that holds here.
            forbid_misfits(s, literal >> 1)
            if s.truth[literal] == OPEN:
                now.decisions += 1
                open_level(s)
                assign(s, literal, NONE)
    return INFEASIBLE
