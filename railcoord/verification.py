"""`verify`: the plan checker, on files."""

from dataclasses import dataclass

from railcoord.reading import Source, read
from scenarios.checker import Verdict, check
from scenarios.displib import read_solution
from scenarios.files import FilePath
from scenarios.plan import Plan


@dataclass(frozen=True)
class Verification(Verdict):
    stated_total_delay: int | None
    """The `objective_value` in the plan's file. A wrong one is no violation."""


def verify(source: Source, plan: Plan | FilePath) -> Verification:
    """Checks a plan against every rule of its problem, and gives both of its objectives."""
    problem = read(source)
    events, stated = (plan, None) if isinstance(plan, Plan) else read_solution(plan, problem)
    verdict = check(problem, events)
    return Verification(
        verdict.feasible, verdict.max_delay, verdict.total_delay, verdict.violations, stated
    )
