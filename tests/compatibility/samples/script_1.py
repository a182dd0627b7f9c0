"""A user's script for railcoord 0.1. It calls every public function."""

import json
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import railcoord

assert all(isinstance(check, railcoord.Check) for check in railcoord.doctor().checks)

problem = railcoord.read("line.yaml")
assert railcoord.inspect(problem, areas=2).trains == 3

seen: list[railcoord.Progress] = []
result = railcoord.solve(
    "line.yaml",
    objective=railcoord.Objective.MAX_DELAY,
    keep_routes=True,
    output="plan.json",
    on_progress=seen.append,
)
assert result.status is railcoord.Status.OPTIMAL
assert seen[-1].stage is railcoord.Stage.SEARCHING
assert railcoord.verify(problem, result.plan).max_delay == result.value
assert railcoord.solve(problem, start_from=result.plan, work_limit=5).plan is not None

railcoord.report("line.yaml", "plan.json", output="page.html")
railcoord.export("line.yaml", "plan.json", output="displib")
assert Path("page.html").exists()
assert railcoord.verify("displib/problem.json", "displib/solution.json").feasible

railcoord.generate("single-line", case=1, output="single.yaml")
assert railcoord.inspect("single.yaml").trains > 0
assert railcoord.import_gtfs("feed.zip", date="2025-03-14", output="day.yaml").trains == 3
assert railcoord.experiment("junction.json", areas=[1], output="runs").completed == 1

with railcoord.serve("line.yaml", port=0) as service:
    with build_opener(ProxyHandler({})).open(f"{service.url}/api/status") as answer:
        assert json.load(answer)["name"] == "Valley line"

try:
    railcoord.read("missing.yaml")
except railcoord.InputError:
    print(result.status.value, result.value)
