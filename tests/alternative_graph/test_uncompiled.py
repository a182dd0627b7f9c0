import os
import subprocess
import sys
from pathlib import Path

SCRIPT = """
from random import Random
from tests.brute_force import least_max_delay
from tests.railways import random_division, random_line, random_problem, search_steps

for seed in range(40):
    random = Random(seed)
    problem = random_problem(random) if seed % 4 else random_line(random, trains=6)
    division = random_division(random, problem, random.randint(1, 3))
    assert search_steps(problem, division)[-1].value == least_max_delay(problem), seed
print("all equal")
"""


def test_the_kernels_run_as_plain_python_where_every_index_is_checked():
    finished = subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", "-c", SCRIPT],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
        check=False,
    )
    assert (finished.stdout, finished.stderr) == ("all equal\n", "")
