import sys
from dataclasses import replace

import pytest

from benchmarks import tables
from benchmarks.cases import Case
from benchmarks.runs import Setup, claim_fault, measure
from tests.problems import displib, operation, train, write_json


@pytest.fixture
def case(tmp_path):
    document = displib(train(operation(5, "A")), train(operation(5, "A")))
    return Case("pair_1", write_json(tmp_path / "pair_1.json", document), optimum=5, best_known=5)


@pytest.mark.parametrize(
    ("status", "value", "bound", "wrong"),
    [
        ("optimal", 5, 5, False),
        ("feasible", 6, 4, False),
        ("unknown", None, 0, False),
        ("optimal", 6, 6, True),
        ("optimal", 4, 4, True),
        ("optimal", 6, 5, True),
        ("unknown", None, 6, True),
        ("infeasible", None, 0, True),
    ],
)
def test_judges_answers_by_the_reference_values(case, status, value, bound, wrong):
    assert bool(claim_fault(case, status, value, bound)) == wrong


def test_a_run_without_a_proof_counts_as_its_limit(case):
    refusing = [sys.executable, "-c", "raise SystemExit('no')"]
    refused = measure(case, Setup(time_limit=60), refusing)
    assert (refused.value, refused.fault) == (5, "the outside checker refuses the plan: no")
    runs = [refused, replace(refused, setup="1 area", seconds=2.0, fault="")]
    assert "| pair | 1 | 60,000.0 (1 unproven) | 2,000.0 |" in tables.times_by_family(runs)
    assert "| 1 area | 30.0 | 15 | yes |" in tables.speed_ups(runs, "CP-SAT", {"1 area": 15})
