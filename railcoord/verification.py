"""`verify`: the plan checker, on files."""

from dataclasses import dataclass, replace

from railcoord.reading import Source, read_plan, sheet_of
from scenarios.checker import Verdict, check
from scenarios.files import FilePath
from scenarios.imposed.checker import broken_constraints
from scenarios.imposed.constraints_csv import read_constraints
from scenarios.plan import Plan


@dataclass(frozen=True)
class Verification(Verdict):
    stated_total_delay: int | None
    """The total delay that the plan's file states. A wrong one is no violation."""
    imposed: int = 0
    """How many imposed rows the plan was to keep as well."""
    speeds_replayed: bool = False
    """The plan has speed profiles, and events sound enough for them to be checked."""


def verify(
    source: Source,
    plan: Plan | FilePath,
    *,
    delays: FilePath | None = None,
    impose: FilePath | None = None,
) -> Verification:
    """Checks a plan against every rule of its problem, and gives both of its objectives.

    A plan that keeps those rules is then checked against the orders and time windows in `impose`.
    """
    problem, stored = read_plan(source, plan, delays=delays)
    imposed = read_constraints(sheet_of(impose), problem)
    verdict = check(problem, stored.plan)
    replayed = stored.plan.profiles is not None and problem.description is not None
    if replayed and not verdict.feasible:
        replayed = check(problem, replace(stored.plan, profiles=None)).feasible
    if stored.misstatements:
        verdict = Verdict(False, None, None, stored.misstatements)
    if verdict.feasible and (broken := broken_constraints(problem, stored.plan, imposed)):
        verdict = Verdict(False, None, None, broken)
    stated = stored.stated_total_delay
    return Verification(
        **vars(verdict), stated_total_delay=stated, imposed=len(imposed), speeds_replayed=replayed
    )
