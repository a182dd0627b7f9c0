"""`verify`: the plan checker, on files."""

from dataclasses import dataclass

from railcoord.reading import Source, read_plan
from scenarios.checker import Verdict, check
from scenarios.files import FilePath
from scenarios.plan import Plan


@dataclass(frozen=True)
class Verification(Verdict):
    stated_total_delay: int | None
    """The total delay that the plan's file states. A wrong one is no violation."""


def verify(
    source: Source, plan: Plan | FilePath, *, delays: FilePath | None = None
) -> Verification:
    """Checks a plan against every rule of its problem, and gives both of its objectives."""
    problem, stored = read_plan(source, plan, delays=delays)
    verdict = check(problem, stored.plan)
    if stored.misstatements:
        verdict = Verdict(False, None, None, stored.misstatements)
    return Verification(**vars(verdict), stated_total_delay=stored.stated_total_delay)
