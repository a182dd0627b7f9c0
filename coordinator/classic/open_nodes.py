"""The coordinator's list of active nodes."""

from collections import Counter, deque
from dataclasses import dataclass
from enum import Enum


class Label(Enum):
    """What the dispatchers made of the node's parent."""

    ALPHA = "schedules that conflict at a border"
    BETA = "schedules that agree"
    GAMMA = "no schedule in some area"


@dataclass(frozen=True)
class Node:
    """A set of border constraints."""

    bound: int
    orders: tuple[tuple[int, int], ...] = ()
    """Two occupations of the coordinator graph each, the leader first."""
    windows: tuple[tuple[int, int, int], ...] = ()
    """A border node each, with its earliest and latest tick."""


class OpenNodes:
    """Alpha nodes come first, the oldest of them; then the newest beta, then the newest gamma."""

    def __init__(self) -> None:
        self._nodes: dict[Label, deque[Node]] = {label: deque() for label in Label}
        self._bounds: Counter[int] = Counter()

    def push(self, label: Label, node: Node) -> None:
        self._nodes[label].append(node)
        self._bounds[node.bound] += 1

    def abandon(self, bound: int) -> None:
        """A node that cannot be split any more stays in the global bound."""
        self._bounds[bound] += 1

    def pop(self) -> Node | None:
        for label, nodes in self._nodes.items():
            if nodes:
                node = nodes.popleft() if label is Label.ALPHA else nodes.pop()
                self._bounds -= Counter([node.bound])
                return node
        return None

    def bound(self, ceiling: int) -> int:
        return min([ceiling, *self._bounds])
