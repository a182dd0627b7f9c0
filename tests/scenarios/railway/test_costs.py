import railcoord
from tests.scenarios.railway.lines import Solved, compiled, late, line, refusal, train, written

RATES = [{"after": 60, "rate": 1}, {"after": 180, "rate": 3, "penalty": 50}]


def test_rates_rise_in_pieces_and_are_multiplied_by_the_priority():
    # 200 s late at B: 60 s are free, 120 s cost 1 and 20 s cost 3, and the penalty is due.
    trains = {"Up": train(stops="AB", priority=2)}
    scenario = line(trains, delay_cost=RATES, disturbances={"delays": late(Up=200)})
    assert Solved(scenario, objective="total-delay").value == 2 * (120 + 60 + 50)


def test_a_trains_own_rates_decide_who_goes_first_and_leave_the_maximum_alone():
    trains = {
        "Dear": train(stops="AB"),
        "Cheap": train(stops="AB", delay_cost=[{"after": 900, "rate": 9}]),
    }
    solved = Solved(line(trains), objective="total-delay")
    assert (solved.value, solved.delays("Dear", "B")) == (0, (0, 0))
    assert solved.result.max_delay == solved.delays("Cheap", "B")[1] > 0


def test_rates_that_fall_or_are_out_of_order_are_refused():
    falling = [{"rate": 3}, {"after": 60, "rate": 1}]
    assert "delay_cost[1].rate: it cannot be below" in refusal(line({}, delay_cost=falling))
    assert "delay_cost[1].after: it must be above" in refusal(line({}, delay_cost=RATES[::-1]))


def test_a_plan_is_a_start_after_trains_are_delayed_added_and_cancelled(tmp_path):
    trains = {name: train(70 * at, alternatives=[["B/2"]]) for at, name in enumerate("PQR")}
    plan = tmp_path / "plan.json"
    railcoord.solve(written(tmp_path / "before.json", line(trains)), output=plan)
    changes = {"delays": late(P=100), "cancelled": ["R"]}
    after = compiled(line(trains | {"S": train(200)}, disturbances=changes))
    warm, cold = railcoord.solve(after, start_from=plan), railcoord.solve(after)
    assert (warm.status, warm.value) == ("optimal", cold.value)
    assert railcoord.verify(after, warm.plan).feasible
