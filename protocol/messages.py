"""Every message between the coordinator and a dispatcher."""

from dataclasses import dataclass

from scenarios.problem import Ints


@dataclass(frozen=True, eq=False)
class Finish:
    """Asks for the times of all nodes, given those of the border nodes."""

    area: int
    border_times: Ints


@dataclass(frozen=True, eq=False)
class Times:
    """The time of each node of the area."""

    area: int
    times: Ints


Request = Finish
Answer = Times
