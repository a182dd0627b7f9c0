"""A scenario's plan as a timetable for a spreadsheet."""

import csv
import io
import re

from scenarios.description import Description
from scenarios.plan import Plan
from scenarios.problem import Problem
from scenarios.railway.calls import planned_calls
from scenarios.railway.clock import format_clock

COLUMNS = (
    "train",
    "at",
    "platform",
    "activity",
    "scheduled_arrival",
    "arrival",
    "scheduled_departure",
    "departure",
    "primary_delay",
    "consecutive_delay",
)
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "'")


def encode_timetable(problem: Problem, named: Description, plan: Plan) -> bytes:
    """With a byte-order mark, without which spreadsheets misread accents."""
    text = io.StringIO()
    rows = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    rows.writerow(COLUMNS)
    for call in planned_calls(problem, named, plan):
        names = map(as_text, (call.train, call.at, call.platform))
        times = (call.scheduled_arrival, call.arrival, call.scheduled_departure, call.departure)
        activity = "stop" if call.stops else "pass"
        delays = (call.primary_delay, call.consecutive_delay)
        rows.writerow((*names, activity, *map(format_clock, times), *delays))
    return text.getvalue().encode("utf-8-sig")


def as_text(name: str) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    return f"'{name}" if name.lstrip(" ").startswith(FORMULA_STARTS) else name


def from_text(cell: str) -> str:
    """Undoes `as_text`, and the ="0815" by which other programs keep a cell from changing."""
    if kept := re.fullmatch(r'="([^"]*)"', cell):
        return kept[1]
    return cell[1:] if as_text(cell[1:]) == cell else cell
