"""What a dispatcher does on the page, and what the tests read from it."""

from playwright.sync_api import expect

from tests.railcoord.reporting.pages import points, traces


def drawn(page, entry=0):
    """Waits for the plan that answers this entry of the log."""
    is_drawn = "(body, entry) => Number(body.dataset.planned) >= entry"
    for _ in range(1000):
        if page.locator("body").evaluate(is_drawn, entry):
            return page
        page.wait_for_timeout(20)
    raise AssertionError(f"no plan is drawn for entry {entry}")


def submit(page, form, kind, **fields):
    """Gives the place where the form answers."""
    form = page.locator(f"#{form}-form")
    form.locator("select").select_option(kind)
    for name, value in fields.items():
        form.locator(f"[name={name}]").fill(str(value))
    form.locator("button").press("Enter")
    return form.locator(".answer")


def report(page, kind, **fields):
    answer = submit(page, "event", kind, **fields)
    expect(answer).to_contain_text("Taken as entry")
    drawn(page, int(answer.inner_text().split()[-1].rstrip(".")))


def send(page, **event):
    """An event from the field, not through the page."""
    response = page.request.post(f"{page.url}api/events", data=event)
    assert response.ok, response.text()
    drawn(page, response.json()["number"])


def waits(page):
    """The first and last time of what the diagram marks as held."""
    times = [time for time, _ in points(traces(page, "diagram", "waits")[0])]
    return times and [times[0], times[-1]]


def time_range(page):
    return page.locator("#diagram").evaluate("(chart) => chart.layout.xaxis.range")


def figure(page, name):
    return page.locator("#figures div", has_text=name).locator(".value")
