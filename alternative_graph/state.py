"""The tables that the search works on. Kernels cannot allocate, so Python makes and grows them.

A node has two *bounds*: number 2 * node is its head, and 2 * node + 1 its tail, which is kept as
minus its latest time. Both only rise, and head + tail <= 0 while the node has a time left. An arc
has two *edges* that pass bounds on: number 2 * arc carries heads forward, and 2 * arc + 1 carries
tails backward. So one piece of code serves both directions, and `x ^ 1` is always the opposite.

A *variable* is a choice between two sets of arcs, its *literals* 2 * variable and 2 * variable + 1.
Level 0 of the trail is the root, level 1 holds all assumptions, and each decision opens a level.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from alternative_graph.compilation import kernel
from alternative_graph.graph import Graph
from scenarios.problem import Ints

Table = NDArray[Any]

NONE = -1
TRUE, OPEN, FALSE = 1, 0, -1
ROOT, ASSUMED = 0, 1
UNBOUNDED = -(1 << 61)
ANY_CAP = 1 << 62
LONGEST_RUN = 256
"""The most pairs that one variable decides."""


def layout(*whole_numbers: str, **others: type) -> np.dtype[Any]:
    fields = [(name, np.int64) for name in whole_numbers] + list(others.items())
    return np.dtype((np.record, np.dtype(fields, align=True)))


BOUND = layout(
    "value",
    "run",  # to the next bound along the train, or NO_RUN
    entry=np.int32,  # the history entry that set the value
    first_edge=np.int32,
    queued=np.bool_,
    moved=np.bool_,  # a head that changed since its resources were last scanned
)
EDGE = layout(
    "weight",
    target=np.int32,
    literal=np.int32,
    next=np.int32,  # the next edge out of the same bound
    selected=np.bool_,
)
ENTRY = layout(  # entry number b is bound b at the root
    "value",
    bound=np.int32,
    previous=np.int32,  # the entry of the same bound that this one replaced
    cause=np.int32,  # the entry that the value was passed on from
    literal=np.int32,  # whose arc passed it on, or NONE along a train
)
NODE = layout(
    "train",
    "earliest",
    "deadline",
    "due",
    "elapsed",  # the sum of the runs before it
    "guide",  # its time in the schedule that the search keeps close to
    "first_touch",  # its resources are touched[first_touch:end_touch]
    "end_touch",
)
OCCUPATION = layout(
    "resource",
    "enter",
    "leave",
    "release",
    "train",
    "reach",  # the highest `leave` up to this occupation
    "first_pair",  # its pairs with later-numbered occupations
)
RESOURCE = layout(
    "first_slot",  # its occupations, by head, are slots[first_slot:end_slot]
    "end_slot",
    "conflict",  # its most urgent violated variable, or NONE
    "time",  # of that conflict
    stale=np.bool_,
    listed=np.bool_,  # it stands in `contested`
)
SLOT = layout("occupation", "start", "enter", "leave", "release")
PAIR = layout("first", "second", "literal", "next")  # `literal` puts `first` first
LITERAL = layout("first_arc", "end_arc", "first_watch")
VARIABLE = layout(
    "level",
    "clause",  # the reason for its value: this clause,
    "edge",  # or this edge not fitting between the two entries below, or neither
    "near_entry",
    "far_entry",
    "saved",  # the literal that it last had, or NONE
    "resource",  # of its first pair, or NONE for a lag
    "mark",
    activity=np.float64,
)
LEVEL = layout("trail", "history", "stamp")
CLAUSE = layout(
    "start",  # its literals are members[start:start + size], and the first two are watched
    "size",
    "valid_to",  # the highest delay cap under which it holds
    "glue",  # the levels that it spanned when learned; 0 keeps it for good
    "used",  # the dead end at which it last served
)
CUT_MEMBER = layout(  # a cut's members stand together, the preferred one first
    "literal",
    "owner",  # who has to meet it
    "end",  # of its cut
    chosen=np.bool_,
)
WATCH = layout(next=np.int32, blocker=np.int32)  # 2 * clause + which of its two
NOW = layout(
    # rows in use
    "variables",
    "arcs",
    "pairs",
    "clauses",
    "members",
    "trail",
    "history",
    "moved",
    "stale",
    "contested",
    "reason",
    "assumptions",
    "cuts",
    "failed",
    # where the search stands
    "cap",
    "level",
    "propagated",  # trail literals whose consequences are drawn
    "assumed",  # assumptions that are on the trail
    "met_cuts",  # leading cuts known to be met
    "valid_to",  # of the clause being learned
    "work",
    "dead_ends",
    "decisions",
    "restarts",
    "next_restart",
    "clause_limit",
    "random",
    "option_a", "option_b", "option_c", "option_d",
    bump=np.float64,
    refuted=np.bool_,  # no schedule exists under this cap, whatever is assumed
    guided=np.bool_,
    history_full=np.bool_,
)


class State(NamedTuple):
    now: Any
    nodes: Table
    bounds: Table
    edges: Table
    history: Table
    queue: Ints
    occupations: Table
    resources: Table
    slots: Table
    touched: Ints
    moved: Ints
    stale: Ints
    contested: Ints
    pairs: Table
    variables: Table
    literals: Table
    truth: NDArray[np.int8]
    trail: Ints
    levels: Table
    clauses: Table
    watches: Table
    members: Ints
    reason: Ints
    """True literals that together imply the one being explained, or a dead end."""
    learned: Ints
    """The clause being learned or added; after a refusal, the assumptions that failed."""
    marked: Ints
    assumptions: Ints
    cuts: Table


def new_state(graph: Graph) -> State:
    """Empty tables of the right sizes; `root.load` fills them."""
    nodes, occupations = graph.node_count, len(graph.occupations)
    resources = int(graph.occupations.resource.max(initial=0)) + 1
    variables = 1024

    def numbers(count: int) -> Ints:
        return np.zeros(count, np.int64)

    return State(
        now=np.zeros(1, NOW)[0],
        nodes=np.zeros(nodes, NODE),
        bounds=np.zeros(2 * nodes, BOUND),
        edges=np.zeros(16 * LONGEST_RUN + 2 * occupations, EDGE),
        history=np.zeros(6 * nodes + 1024, ENTRY),
        queue=numbers(1 << (2 * nodes).bit_length()),
        occupations=np.zeros(occupations, OCCUPATION),
        resources=np.zeros(resources, RESOURCE),
        slots=np.zeros(occupations, SLOT),
        touched=numbers(2 * occupations),
        moved=numbers(nodes),
        stale=numbers(resources),
        contested=numbers(resources),
        pairs=np.zeros(4 * LONGEST_RUN + occupations, PAIR),
        variables=np.zeros(variables, VARIABLE),
        literals=np.zeros(2 * variables, LITERAL),
        truth=np.zeros(2 * variables, np.int8),
        trail=numbers(variables),
        levels=np.zeros(variables + 2, LEVEL),
        clauses=np.zeros(variables, CLAUSE),
        watches=np.zeros(2 * variables, WATCH),
        members=numbers(8 * variables),
        reason=numbers(2 * nodes + variables),
        learned=numbers(variables),
        marked=numbers(variables),
        assumptions=numbers(0),
        cuts=np.zeros(0, CUT_MEMBER),
    )


@kernel
def has_room(s: State) -> bool:
    """Whether one more variable and one more clause of any size fit."""
    now = s.now
    return bool(
        now.variables + 2 < len(s.variables)
        and 2 * now.arcs + 4 * LONGEST_RUN <= len(s.edges)
        and now.pairs + LONGEST_RUN <= len(s.pairs)
        and now.clauses + 3 <= len(s.clauses)
        and now.members + now.variables + 8 <= len(s.members)
    )


def grown(s: State, variables: int = 0, clauses: int = 0, members: int = 0, cuts: int = 0) -> State:
    """The state with `has_room` true, even after that many more lags, clauses and members."""
    now = s.now
    variables += now.variables
    needed = {
        "variables": variables + 3,
        "edges": 2 * now.arcs + 4 * (LONGEST_RUN + variables - now.variables),
        "pairs": now.pairs + LONGEST_RUN,
        "clauses": now.clauses + clauses + 3,
        "members": now.members + members + variables + 8,
        "cuts": now.cuts + cuts,
        "history": len(s.history) + int(now.history_full),
    }
    now.history_full = False
    sizes = {name: 2 * rows for name, rows in needed.items() if rows > len(getattr(s, name))}
    if count := sizes.get("variables"):
        sizes |= {"literals": 2 * count, "truth": 2 * count, "levels": count + 2}
        sizes |= {"trail": count, "learned": count, "marked": count}
        sizes["reason"] = len(s.bounds) + count
    if count := sizes.get("clauses"):
        sizes["watches"] = 2 * count
    if not sizes:
        return s
    return s._replace(**{name: _longer(getattr(s, name), rows) for name, rows in sizes.items()})


def _longer(table: Table, rows: int) -> Table:
    longer = np.zeros(rows, table.dtype)
    # numpy copies records field by field; bytes are far quicker.
    longer.view(np.uint8)[: table.nbytes] = table.view(np.uint8)
    return longer
