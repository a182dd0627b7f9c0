"""The docs' examples do what the docs say."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import msgspec

import railcoord
from scenarios.railway import format as written
from tests.scenarios.railway.lines import EXAMPLES

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)


def test_the_tutorials_commands_print_what_it_shows(run, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "railcoord" / "examples")
    monkeypatch.chdir(tmp_path)
    for step in "".join(blocks("tutorial.md", "console")).split("$ ")[1:]:
        command, _, shown = step.partition("\n")
        if command.startswith("railcoord "):
            code, out, err = run(*shlex.split(command)[1:])
            assert code == 0, err
        else:
            out = subprocess.check_output(command, shell=True, encoding="utf-8-sig")
        parts = map(re.escape, shown.rstrip().split("..."))
        assert re.fullmatch(".*".join(parts), out.rstrip(), re.DOTALL), out
    assert (tmp_path / "page.html").exists()


def test_the_references_scenario_takes_its_delays_file(tmp_path):
    scenario, delays = tmp_path / "line.yaml", tmp_path / "late.csv"
    scenario.write_text(*blocks("scenarios.md", "yaml"))
    delays.write_text(*blocks("scenarios.md", "csv"))
    assert railcoord.solve(scenario, delays=delays).status == "optimal"


def test_the_reference_names_every_key():
    records = [each for each in vars(written).values() if type(each) is type(written.Record)]
    keys = {field.encode_name for record in records for field in msgspec.structs.fields(record)}
    assert keys - set(re.findall(r"`(\w+)`", (DOCS / "scenarios.md").read_text())) == set()
    assert {"railcoord", "until", "crosses"} <= keys
