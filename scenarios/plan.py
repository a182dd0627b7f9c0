"""The answer to a problem."""

from dataclasses import dataclass

from scenarios.problem import Ints


@dataclass(frozen=True, eq=False)
class Plan:
    """The start of each operation that a train visits, in the order in which they happen.

    Within one second, the event that frees a resource comes before the event that takes it.
    """

    operation: Ints
    time: Ints
