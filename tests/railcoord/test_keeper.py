import numpy as np

import railcoord
from railcoord import Objective, Plan
from railcoord.keeper import FIRST_SAVE, SAVE_INTERVAL, PlanKeeper
from railcoord.outputs import Outputs


class SetClock:
    now = FIRST_SAVE

    def seconds(self):
        return self.now

    def reserve(self, seconds):
        self.reserved = seconds


def waiting(seconds):
    """A plan for `meeting` in which the second train waits so long."""
    return Plan(np.arange(6), np.array([0, 10, 20, seconds, seconds + 10, seconds + 20]))


def test_plans_are_saved_now_and_then_and_at_the_end(meeting, tmp_path):
    output, clock = tmp_path / "plan.json", SetClock()
    problem = railcoord.read(meeting)
    keeper = PlanKeeper(problem, Objective.MAX_DELAY, 1, False, Outputs(str(output)), clock)
    keeper.offer(waiting(60), 60, 0)
    second = waiting(50)
    keeper.offer(second, 50, 0)
    assert railcoord.verify(meeting, output).max_delay == keeper.assured_value == 60

    clock.now += SAVE_INTERVAL
    keeper.offer(second, 50, 0)
    keeper.offer(waiting(20), 20, 20)
    assert railcoord.verify(meeting, output).max_delay == 50

    keeper.save()
    assert railcoord.verify(meeting, output).max_delay == 20
    assert keeper.first_plan_seconds == FIRST_SAVE
    assert [(each.value, each.bound) for each in keeper.history] == [(60, 0), (50, 0), (20, 20)]


def test_a_later_search_takes_nothing_back(meeting):
    problem = railcoord.read(meeting)
    keeper = PlanKeeper(problem, Objective.MAX_DELAY, 1, False, Outputs(), SetClock())
    keeper.take_over(earlier := railcoord.solve(meeting, objective="max-delay"))
    keeper.offer(None, None, 0)
    keeper.offer(waiting(50), 50, 10)
    keeper.save()
    assert (keeper.plan, keeper.value, keeper.bound) == (earlier.plan, 20, 20)
    assert tuple(keeper.history) == earlier.history


def test_a_failed_save_is_made_up_for(meeting, tmp_path):
    output, problem = tmp_path / "gone" / "plan.json", railcoord.read(meeting)
    keeper = PlanKeeper(problem, Objective.MAX_DELAY, 1, False, Outputs(str(output)), SetClock())
    keeper.offer(waiting(50), 50, 0)
    output.parent.mkdir()
    keeper.save()
    assert railcoord.verify(meeting, output).max_delay == 50
