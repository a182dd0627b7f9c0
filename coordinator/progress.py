"""What the search has to show at any moment."""

from dataclasses import dataclass

from scenarios.plan import Plan


@dataclass(frozen=True)
class Deadlock:
    """Trains that cannot all get through these sections, whatever their order."""

    trains: tuple[str, ...]
    sections: tuple[str, ...]
    closed: tuple[str, ...] = ()
    """Those of the sections where a closure is in the way."""
    areas: tuple[str, ...] = ()
    """Where to act, if the railway is divided. One area alone makes it local, several global."""


@dataclass(frozen=True)
class Progress:
    """The plan is optimal when `value` equals `bound`; none exists when `deadlock` is set."""

    plan: Plan | None
    value: int | None
    bound: int
    rounds: int
    deadlock: Deadlock | None = None
    stuck: Deadlock | None = None
    """Where a published method last found no way on. That proves nothing."""
    branches: int = 0
