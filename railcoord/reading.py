"""From a file to a problem."""

import os
from pathlib import Path

from scenarios.displib import read_problem
from scenarios.files import FilePath
from scenarios.problem import Problem

Source = Problem | FilePath


def read(source: Source) -> Problem:
    """The problem in a DISPLIB file. A problem that was read before is returned as it is."""
    return source if isinstance(source, Problem) else read_problem(source)


def place_of(source: Source) -> str:
    """How a message about `source` begins."""
    return "" if isinstance(source, Problem) else f"{os.fspath(source)}: "


def is_stream(path: Source | None) -> bool:
    """A pipe or a device: it can be read or written only once, and only by this process."""
    if path is None or isinstance(path, Problem):
        return False
    try:
        return Path(path).is_fifo() or Path(path).is_char_device()
    except OSError:
        return False
