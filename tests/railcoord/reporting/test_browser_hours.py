"""Delay hour by hour, in headless Chromium."""

import json

from playwright.sync_api import expect

import railcoord
from tests.problems import as_plan, as_problem, cost, displib, operation, train
from tests.railcoord.reporting.cases import (
    DOWN_IS_LATE,
    LEAVES_B,
    UP_GIVES_WAY,
    at,
    crossing,
    reported,
)
from tests.railcoord.reporting.pages import solved_page, traces


def heights(page, measure, name):
    return traces(page, f"hours-{measure}", name)[0]["y"]


def table(page):
    rows = page.locator("#station-hours tr").all()
    return [row.locator("th, td").all_text_contents() for row in rows]


def test_delay_is_shown_by_hour_and_by_station(tmp_path, visit):
    # Down is 120 s late at B at 8:58:50, and leaves the network at A at 9:01:10. Up is on time
    # at B, and 110 s late at C at 9:01:00.
    scenario = crossing("8:55", disturbances=DOWN_IS_LATE)
    scenario["trains"]["Down"]["stops"][2] = {"at": "A", "pass": "8:59:10"}
    scenario = json.loads(json.dumps(scenario).replace('"C"', '"<i>C</i>"'))
    page = visit(reported(tmp_path, scenario, {("Up", LEAVES_B): "8:59:10"}).file)
    expect(page.locator("#hours-mean .xtick")).to_have_text(["08:00", "09:00"])
    assert heights(page, "largest", "primary") == [120, 120]
    assert heights(page, "largest", "largest consecutive") == [0, 110]
    assert heights(page, "mean", "consecutive") == [0, 55]
    assert table(page) == [
        ["Hour from", "08:00", "09:00"],
        ["Leaving the network", "", "2 min"],
        ["B", "2 min", ""],
        ["<i>C</i>", "", "1 min 50 s"],
    ]
    page.select_option("#station-measure", "mean")
    assert table(page)[2] == ["B", "1 min", ""]
    script = "(bars) => bars.map((bar) => Math.round(parseFloat(bar.style.width)))"
    assert page.locator("#station-hours i").evaluate_all(script) == [0, 100, 0, 50, 92, 0]


def test_one_hour_has_its_stations_but_no_single_bar(tmp_path, visit):
    page = visit(reported(tmp_path, crossing(disturbances=DOWN_IS_LATE), UP_GIVES_WAY).file)
    expect(page.locator("#station-hours")).to_be_visible()
    expect(page.locator("#hours-largest")).to_be_hidden()


def test_a_punctual_plan_has_no_hours(tmp_path, visit):
    page = visit(reported(tmp_path, crossing("8:57")).file)
    expect(page.locator("#hours-part")).to_be_hidden()
    expect(page.locator("nav a", has_text="Hours")).to_be_hidden()


def test_a_displib_problem_has_hours_but_no_stations(tmp_path, visit):
    trains = train(operation(3000, "x")), train(operation(1000, "x"))
    problem = as_problem(displib(*trains, objective=[cost(0, 1), cost(1, 1)]))
    plan = as_plan(problem, [(0, 0, 0), (3000, 0, 1), (3000, 1, 0), (4000, 1, 1)])
    page = visit(railcoord.report(problem, plan, output=tmp_path / "page.html").file)
    assert heights(page, "largest", "primary") == [3000, 1000]
    assert heights(page, "largest", "consecutive") == [0, 3000]
    expect(page.locator("#station-hours")).to_be_hidden()


def test_a_region_unfolds_its_stations(tmp_path, visit):
    railcoord.generate("region", case=1, output=tmp_path / "region.json")
    page = visit(solved_page(tmp_path, tmp_path / "region.json", work_limit=1))
    rows = page.locator("#station-hours tbody tr")
    expect(rows).to_have_count(12)
    page.click("#station-hours-more")
    shown = rows.count()
    page.select_option("#station-measure", "mean")
    assert rows.count() == shown > 12


def test_a_long_days_occupation_opens_around_its_longest_wait(tmp_path, visit):
    scenario = crossing(disturbances=DOWN_IS_LATE)
    for name, departure in (("Dawn", "3:00"), ("Noon", "12:00")):
        scenario["trains"][name] = {"stops": [{"at": "A", "departure": departure}, "B"]}
    page = visit(reported(tmp_path, scenario, UP_GIVES_WAY).file)
    shown = page.locator("#occupation").evaluate("(chart) => chart.layout.xaxis.range")
    assert shown == [at("6:32:20"), at("9:32:20")], "Up waits at B from 8:02:20"
    page.locator("#occupation .nsewdrag").dblclick(force=True)
    expect(page.locator("#occupation .xtick", has_text="12:00")).to_have_count(1)
