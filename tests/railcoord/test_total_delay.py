import numpy as np

import railcoord
from coordinator.progress import Progress
from railcoord.total_delay import least_total_delay
from tests.railcoord.test_keeper import waiting


def test_the_cheapest_plan_is_kept_though_others_follow(meeting):
    plans = [None, waiting(50), waiting(20), waiting(30)]
    search = (Progress(plan, plan and 99, 7, 1, None) for plan in plans)
    steps = list(least_total_delay(railcoord.read(meeting), np.arange(6), search))
    assert [step.value for step in steps] == [None, 150, 60, 60]
    assert steps[-1].plan is plans[2]
    assert {step.bound for step in steps} == {0}
