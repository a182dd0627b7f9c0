"""The only way out for a plan: through the checker."""

from cluster.errors import RunError
from railcoord.clock import Clock
from railcoord.outputs import Outputs
from scenarios.checker import Verdict, check
from scenarios.imposed.checker import broken_constraints
from scenarios.imposed.constraint import Constraint
from scenarios.plan import Plan
from scenarios.plan_record import Milestone, SearchRecord
from scenarios.problem import Objective, Problem

SAVE_INTERVAL = 0.25
SAVING_SHARE = 0.1
"""The most of a search's time that goes to saving plans on the way."""


class PlanKeeper:
    """Holds the best plan, and saves it now and then so that a killed job leaves it behind."""

    def __init__(
        self,
        problem: Problem,
        objective: Objective,
        areas: int,
        routes_fixed: bool,
        outputs: Outputs,
        clock: Clock,
        imposed: tuple[Constraint, ...] = (),
    ) -> None:
        self.plan: Plan | None = None
        self.verdict: Verdict | None = None
        self.first_plan_seconds: float | None = None
        self.history: list[Milestone] = []
        self._problem, self._imposed = problem, imposed
        self._objective = objective
        self._areas, self._routes_fixed = areas, routes_fixed
        self._outputs = outputs
        self._clock = clock
        self._unsaved: tuple[Plan, int | None] | None = None
        self._recorded = 0
        self._next_save = SAVE_INTERVAL

    def offer(self, plan: Plan | None, value: int | None, bound: int) -> None:
        """Takes the search's best plan and bound, whether they are new or not."""
        now = self._clock.seconds()
        if not self.history or (self.history[-1].value, self.history[-1].bound) != (value, bound):
            self.history.append(Milestone(round(now, 4), value, bound))
        # Only a scenario's plan records the bound, and has to be written again when that rises.
        is_recorded = self._problem.description is None or self._recorded == len(self.history)
        if plan is None or (plan is self.plan and is_recorded):
            return
        self._unsaved = plan, value
        if self.first_plan_seconds is None:
            self.first_plan_seconds = now
        if now >= self._next_save and not self._outputs.has_stream:
            self.save()
            took = self._clock.seconds() - now
            self._next_save = now + max(SAVE_INTERVAL, took / SAVING_SHARE)
            self._clock.reserve(took)

    def save(self) -> None:
        if self._unsaved is None:
            return
        (plan, value), self._unsaved = self._unsaved, None
        verdict = checked_verdict(self._problem, plan, self._imposed, self._objective, value)
        search = self._objective, self._routes_fixed, self._areas, tuple(self.history)
        record = SearchRecord.of(*search, self._imposed, plan.profiles is not None)
        self._outputs.write(self._problem, plan, verdict, record)
        self.plan, self.verdict, self._recorded = plan, verdict, len(self.history)


def checked_verdict(
    problem: Problem,
    plan: Plan,
    imposed: tuple[Constraint, ...],
    objective: Objective,
    value: int | None,
) -> Verdict:
    """Raises `RunError` unless the checker passes the plan, at the value that the search claims."""
    verdict = check(problem, plan)
    if verdict.total_delay is None:
        raise RunError(f"internal error: the checker refuses a plan: {verdict.violations[0]}")
    if broken := broken_constraints(problem, plan, imposed):
        raise RunError(f"internal error: a plan breaks an imposed row: {broken[0]}")
    checked = verdict.max_delay if objective is Objective.MAX_DELAY else verdict.total_delay
    if value is None or checked != value:
        raise RunError(
            f"internal error: the search gives a plan {objective} {value}, "
            f"but the checker {checked}"
        )
    return verdict
