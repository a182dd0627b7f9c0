"""The only way out for a plan: through the checker."""

from cluster.errors import RunError
from railcoord.clock import Clock
from railcoord.reading import is_stream
from scenarios.checker import Verdict, check
from scenarios.displib import encode_plan
from scenarios.files import write_atomically
from scenarios.plan import Plan
from scenarios.problem import Objective, Problem

SAVE_INTERVAL = 0.25
SAVING_SHARE = 0.1
"""The most of a search's time that goes to saving plans on the way."""


class PlanKeeper:
    """Holds the best plan, and saves it now and then so that a killed job leaves it behind."""

    def __init__(
        self, problem: Problem, objective: Objective, output: str | None, clock: Clock
    ) -> None:
        self.plan: Plan | None = None
        self.verdict: Verdict | None = None
        self.first_plan_seconds: float | None = None
        self._problem = problem
        self._objective = objective
        self._output = output
        self._clock = clock
        self._unsaved: tuple[Plan, int | None] | None = None
        self._next_save = SAVE_INTERVAL

    def offer(self, plan: Plan | None, value: int | None) -> None:
        """Takes the search's best plan, whether it is new or not."""
        if plan is None or plan is self.plan:
            return
        self._unsaved = plan, value
        now = self._clock.seconds()
        if self.first_plan_seconds is None:
            self.first_plan_seconds = now
        if now >= self._next_save and not is_stream(self._output):
            self.save()
            took = self._clock.seconds() - now
            self._next_save = now + max(SAVE_INTERVAL, took / SAVING_SHARE)
            self._clock.reserve(took)

    def save(self) -> None:
        if self._unsaved is None:
            return
        (plan, value), self._unsaved = self._unsaved, None
        verdict = check(self._problem, plan)
        if verdict.total_delay is None:
            raise RunError(f"internal error: the checker refuses a plan: {verdict.violations[0]}")
        is_max = self._objective is Objective.MAX_DELAY
        checked = verdict.max_delay if is_max else verdict.total_delay
        if checked != value:
            raise RunError(
                f"internal error: the search gives a plan {self._objective} {value}, "
                f"but the checker {checked}"
            )
        if self._output is not None:
            write_atomically(self._output, encode_plan(self._problem, plan, verdict.total_delay))
        self.plan, self.verdict = plan, verdict
