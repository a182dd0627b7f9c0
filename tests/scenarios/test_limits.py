"""Past a limit comes a quick and clear refusal, in a process with little memory and time."""

import shutil
import subprocess
import sys

import pytest

from tests.scenarios.oversized import COMMANDS

CAPPED = """
import resource, runpy
resource.setrlimit(resource.RLIMIT_AS, (1536 << 20, 1536 << 20))
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
runpy.run_module("railcoord", run_name="__main__")
"""


@pytest.mark.parametrize("case", COMMANDS)
def test_a_refusal_is_quick_and_clear(tmp_path, case):
    arguments, words = COMMANDS[case]
    command = [sys.executable, "-c", CAPPED, *arguments(tmp_path)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    wrote = (tmp_path / "out").exists()
    shutil.rmtree(tmp_path)  # pytest would keep these large files
    assert (done.returncode, wrote) == (2, False), done.stderr
    assert words in done.stderr
    said = [line for line in done.stderr.splitlines() if not line.startswith("reading ")]
    assert len(said) == 1  # on a slow machine, a feed shows its progress first
