"""Makes pages for the browser tests, and reads their charts."""

import railcoord


def solved_page(folder, problem, areas=None, **options):
    plan = folder / "plan.json"
    railcoord.solve(problem, objective="max-delay", output=plan, areas=areas, **options)
    return railcoord.report(problem, plan, output=folder / "page.html", areas=areas).file


def traces(page, chart, name):
    script = "(chart, name) => chart.data.filter((trace) => trace.name === name)"
    return page.locator(f"#{chart}").evaluate(script, name)


def points(trace):
    return [(x, y) for x, y in zip(trace["x"], trace["y"], strict=True) if x is not None]
