"""`railcoord report`: its flags, its refusals, and what the page's file holds."""

import json
import re
import sys

import pytest

import railcoord
from railcoord.__main__ import main
from tests.railcoord.reporting.cases import DOWN_IS_LATE, crossing, written


@pytest.fixture
def run(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["railcoord", "report", *map(str, arguments)])
        return main(), *capsys.readouterr()

    return run


@pytest.fixture
def solved(tmp_path):
    scenario, plan = written(tmp_path, crossing(disturbances=DOWN_IS_LATE)), tmp_path / "plan.json"
    railcoord.solve(scenario, areas=2, output=plan)
    return scenario, plan, tmp_path / "page.html"


def content_of(page):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', page.read_text())[1])


def test_the_command_says_what_it_wrote(run, solved):
    scenario, plan, page = solved
    assert run(scenario, plan, "-o", page) == (0, f"wrote {page}: 1 hold, 0 trains rerouted\n", "")
    summary = json.loads(run(scenario, plan, "-o", page, "--json")[1])
    assert (summary["file"], summary["max_delay"], len(summary["chain"])) == (str(page), 110, 3)


def test_the_areas_are_the_plans_unless_a_flag_says_otherwise(run, solved):
    scenario, plan, page = solved
    run(scenario, plan, "-o", page)
    assert set(content_of(page)["sections"]["area"]) == {0, 1}
    run(scenario, plan, "-o", page, "--areas", 3)
    assert set(content_of(page)["sections"]["area"]) == {0, 1, 2}


def test_a_plan_that_does_not_fit_is_refused(run, solved, tmp_path):
    scenario, plan, page = solved
    delays = tmp_path / "delays.csv"
    delays.write_text("train,seconds\nUp,900\n")
    code, _, err = run(scenario, plan, "-o", page, "--delays", delays)
    assert (code, page.exists()) == (2, False)
    assert "the plan does not fit its problem" in err


def test_an_input_is_not_overwritten(run, solved):
    scenario, plan, _ = solved
    code, _, err = run(scenario, plan, "-o", plan)
    assert code == 2
    assert "would overwrite the input" in err


def test_a_search_record_of_another_plan_is_not_shown(solved):
    scenario, plan, page = solved
    railcoord.report(scenario, plan, output=page)
    assert content_of(page)["search"]["status"] == "optimal"
    edited = json.loads(plan.read_text())
    edited["search"]["value"] = 90
    plan.write_text(json.dumps(edited))
    railcoord.report(scenario, plan, output=page)
    assert content_of(page)["search"] is None
