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


@dataclass(frozen=True)
class Progress:
    """The plan is optimal when `value` equals `bound`; none exists when `deadlock` is set."""

    plan: Plan | None
    value: int | None
    bound: int
    rounds: int
    deadlock: Deadlock | None = None
