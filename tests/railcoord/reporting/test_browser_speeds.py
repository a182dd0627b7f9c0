"""The page of a plan with speed profiles, in headless Chromium."""

import json
import math

import pytest
from playwright.sync_api import expect

import railcoord
from tests.railcoord.reporting.cases import (
    EXPRESS_RUNS_FREE,
    EXPRESS_SLOWS,
    EXPRESS_STANDS,
    at,
    crossing,
    following,
    reported,
    written,
)
from tests.railcoord.reporting.pages import points, solved_page, traces


@pytest.fixture
def visit_driven(tmp_path, visit):
    return lambda scenario: visit(
        solved_page(tmp_path, written(tmp_path, scenario), speeds="single")
    )


def drawn(page, name):
    return points(traces(page, "speeds", name)[0])


def point_at(page, kilometres, speed):
    area = page.locator("#speeds .nsewdrag")
    area.scroll_into_view_if_needed()
    script = "({ layout }) => [layout.xaxis.range, layout.yaxis.range]"
    box, ((near, far), (low, high)) = area.bounding_box(), page.locator("#speeds").evaluate(script)
    page.mouse.move(
        box["x"] + box["width"] * (kilometres - near) / (far - near),
        box["y"] + box["height"] * (high - speed) / (high - low),
    )


def test_the_train_that_lost_most_is_drawn_with_its_limits_and_aspects(visit_driven):
    scenario = following(EXPRESS_STANDS)
    scenario["stations"]["B"]["speed"] = 60
    page = visit_driven(scenario)
    expect(page.locator("#speeds-train option:checked")).to_have_text("Express")
    assert drawn(page, "limit") == [(0, 72), (3, 72), (3, 60), (3.4, 60)]
    assert drawn(page, "green") == [(0, 0), (1, 72)]
    assert (drawn(page, "yellow"), drawn(page, "red")) == ([(2, 72)], [(3, 0)])
    markers = [traces(page, "speeds", name)[0]["marker"] for name in ("green", "yellow", "red")]
    assert (
        len({each["symbol"] for each in markers}) == len({each["color"] for each in markers}) == 3
    )
    expect(page.locator("#speeds .annotation")).to_have_text(["A", "B"])

    # At 1 m/s², the speed after x metres is the root of 2x.
    start = [(1000 * x, speed / 3.6) for x, speed in drawn(page, "speed") if x < 0.2]
    assert len(start) > 20
    assert [speed for _, speed in start] == pytest.approx([math.sqrt(2 * x) for x, _ in start])

    # At 60 km/h, the rear of Local takes a second longer to leave B.
    point_at(page, 3, 0)
    expect(page.locator("#speeds .hovertext")).to_contain_text(
        "Waits 1 min 29 s, until Local has cleared B platform 1"
    )


def test_both_charts_and_the_advice_choose_one_train(visit_driven):
    page = visit_driven(following(EXPRESS_STANDS))
    page.select_option("#speeds-train", label="Local")
    expect(page.locator("#train option:checked")).to_have_text("Local")
    expect(page.locator("#speeds .annotation")).to_have_text(["B", "C"])
    page.click("#holds button")
    expect(page.locator("#speeds-note")).to_have_text(
        "Express meets 2 green, 1 yellow and 1 red signals. It is held for 1 min 28 s, "
        "and loses 52 s braking for signals and getting back to speed."
    )
    page.select_option("#train", label="Local")
    expect(page.locator("#speeds-train option:checked")).to_have_text("Local")
    assert drawn(page, "red") == []


def test_a_slowed_train_is_not_drawn_standing(visit_driven):
    page = visit_driven(following(EXPRESS_SLOWS))
    assert points(traces(page, "diagram", "waits")[0]) == []
    (slowings,) = traces(page, "diagram", "slowings")
    assert points(slowings)[0:3:2] == [(at("8:01:50"), 2400), (at("8:03:17"), 3400)]
    assert "Loses 37 s braking for a signal" in slowings["hovertext"][1]
    assert "Loses 37 s braking for a signal" in traces(page, "speeds", "yellow")[0]["hovertext"][0]


def test_no_plan_with_profiles_is_called_optimal_whatever_its_file_says(tmp_path, visit):
    scenario, plan = written(tmp_path, following(EXPRESS_RUNS_FREE)), tmp_path / "plan.json"
    railcoord.solve(scenario, speeds="single", output=plan)
    edited = json.loads(plan.read_text())
    edited["search"]["status"] = "optimal"
    plan.write_text(json.dumps(edited))
    page = visit(railcoord.report(scenario, plan, output=tmp_path / "page.html").file)
    assert "optimal" not in page.locator("main").inner_text().lower()
    expect(page.locator("#figures")).to_contain_text("at fixed speeds, worst delay is at least 0 s")
    expect(page.locator("#history")).to_contain_text("Bound at fixed speeds")


def test_a_train_without_a_profile_has_a_note_in_place_of_the_chart(visit_driven):
    scenario = following(EXPRESS_RUNS_FREE, now="8:03", positions={"Express": {"at": "B"}})
    scenario["trains"]["Local"]["stops"][0]["departure"] = "8:20"
    page = visit_driven(scenario)
    page.select_option("#speeds-train", label="Express")
    expect(page.locator("#speeds-note")).to_contain_text("Express has no speed profile")
    expect(page.locator("#speeds")).to_be_hidden()
    page.select_option("#speeds-train", label="Local")
    expect(page.locator("#speeds .annotation").first).to_be_visible()


def test_names_stay_text(visit_driven):
    train, station = "<b>x</b>", '<a href="#">&amp;</a>'
    text = json.dumps(following(EXPRESS_STANDS))
    text = text.replace('"Express"', json.dumps(train)).replace('"B"', json.dumps(station))
    page = visit_driven(json.loads(text))
    expect(page.locator("#speeds-note")).to_contain_text(train)
    expect(page.locator("#speeds .annotation").last).to_have_text(station)
    point_at(page, 3, 0)
    expect(page.locator("#speeds .hovertext")).to_contain_text(f"cleared {station}")
    assert page.locator("main a").count() == 0


def test_a_plan_at_fixed_speeds_says_nothing_of_profiles(tmp_path, visit):
    page = visit(reported(tmp_path, crossing()).file)
    expect(page.locator("#speeds-part")).to_be_hidden()
    assert "speed" not in page.locator("body").inner_text().lower()
