"""Late trains, from a spreadsheet's CSV file.

Names stay as the file has them, even in an unknown code page: only the scenario can settle those.
"""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from scenarios.description import LONGEST_WAIT, Delay
from scenarios.errors import InputError
from scenarios.files import FilePath, read_any_text
from scenarios.mistakes import show
from scenarios.railway.durations import HOUR, MINUTE, UNITS, parse_duration
from scenarios.railway.timetable_csv import from_text

MAX_TITLE_ROWS = 100
MAX_ROWS = 100_000

_SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*[\r\n]', re.I)
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods", ".numbers")
_HEADING_UNITS = UNITS | {"mm": MINUTE, "hh": HOUR}
# For each column, the headings that surely mean it, and then those that do if there is no other.
_TRAIN = (
    re.compile(r"trains?(number|num|no|nr|id|name|code)?"),
    re.compile(r"(service|trip|run|headcode)(number|no|nr|id|name)?"),
)
_DELAY = (
    re.compile(r"(entrance|entry|initial|primary|train)?(delay(s|ed)?|late(ness)?)(by)?(in)?"),
    re.compile(r"(extra|longer)dwell(in)?|"),
)
_STATION = (re.compile(r"at|(at)?station(name)?"), re.compile(r"(stop|place|location)(name)?"))


@dataclass(frozen=True)
class _Header:
    cells: list[str]
    train: int
    delay: int
    station: int | None
    unit: int | None


def read_delays(path: FilePath) -> list[tuple[str, Delay]]:
    """Each row with its file and line, for messages."""
    if Path(path).suffix.lower() in _WORKBOOKS:
        raise InputError(f"{path}: this is a workbook; save its sheet as CSV")
    text = read_any_text(path).rstrip("\x1a")  # DOS's end of file
    try:
        return [(f"{path}: line {line}", delay) for line, delay in _delays(text)]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _delays(text: str) -> Iterator[tuple[int, Delay]]:
    lines = io.StringIO(text, newline="")
    declared = _SEPARATOR_LINE.match(text)
    separator, above, header = _find_header(lines, declared[1] if declared else _SEPARATORS)
    # Read leniently, a stray quote would swallow the rows below it.
    rows = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = above + 1
    try:
        for cells in rows:
            if rows.line_num > MAX_ROWS:
                raise InputError(f"more than the limit of {MAX_ROWS:,} rows")
            cells = [cell.strip() for cell in cells]
            if line == above + 1 and (unit := _unit_below(header, cells)):
                header = replace(header, unit=unit)
            elif (delay := _delay(cells, header)) is not None:
                yield line, delay
            line = above + rows.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: not valid CSV, check its quotes: {error}") from None
    except InputError as error:
        raise InputError(f"line {line}: {error}") from None


def _find_header(lines: io.StringIO, separators: str) -> tuple[str, int, _Header]:
    """The separator, the header's last line and the header. `lines` is left just below it."""
    for separator in separators:
        lines.seek(0)
        with suppress(csv.Error, ValueError):
            rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
            for cells in islice(rows, MAX_TITLE_ROWS):
                if header := _header([cell.strip() for cell in cells], rows.line_num):
                    return separator, rows.line_num, header
    if not lines.getvalue().strip():
        raise InputError("the file is empty")
    raise InputError('no row heads a column "train" and a column "delay (min)" or "delay (s)"')


def _header(cells: list[str], line: int) -> _Header | None:
    headings = [_heading(cell) for cell in cells]
    trains, delays, stations = (_columns(headings, each) for each in (_TRAIN, _DELAY, _STATION))
    if not trains or not delays:
        return None
    for first, *others in filter(None, (trains, delays, stations)):
        if others:
            both = f"{show(cells[first])} and {show(cells[others[0]])}"
            raise InputError(f"line {line}: the columns {both} say the same thing; keep one")
    station = stations[0] if stations else None
    return _Header(cells, trains[0], delays[0], station, headings[delays[0]][1])


def _heading(cell: str) -> tuple[str, int | None]:
    """Its letters without the unit, and the unit: of h:mm or mm:ss, the first."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell).lower()
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=delay)(?=min|sec)", " ", spaced))
    units = [_HEADING_UNITS[word] for word in words if word in _HEADING_UNITS]
    letters = "".join(word for word in words if word not in _HEADING_UNITS and word != "ss")
    return letters, units[0] if units else None


def _columns(
    headings: Sequence[tuple[str, int | None]], spellings: Sequence[re.Pattern[str]]
) -> list[int]:
    for spelling in spellings:
        if columns := [
            column
            for column, (letters, unit) in enumerate(headings)
            if (letters or unit) and spelling.fullmatch(letters)
        ]:
            return columns
    return []


def _unit_below(header: _Header, cells: list[str]) -> int | None:
    """Some sheets give their units in a row of its own."""
    if header.delay >= len(cells):
        return None
    letters, unit = _heading(cells[header.delay])
    return None if letters else unit


def _delay(cells: list[str], header: _Header) -> Delay | None:
    """None for a row that gives no delay: an empty one, a note, or the header once more."""
    is_short = len(cells) <= max(header.train, header.delay)
    if not any(cells) or cells == header.cells or (is_short and cells[0].startswith("#")):
        return None
    if is_short:
        raise InputError("the row has fewer cells than the header; does it use another separator?")
    if any(cells[len(header.cells) :]):
        raise InputError("the row has more cells than the header; is a comma not in quotes?")
    # 0xA0 is the no-break space in the Windows code pages.
    if not (amount := from_text(cells[header.delay].replace("\udca0", " ").strip())):
        return None
    if not cells[header.train]:
        raise InputError(f"the delay {show(amount)} has no train")
    seconds = parse_duration(amount, header.unit)
    if seconds > LONGEST_WAIT:
        raise InputError(f"{show(amount)} is more than the limit of {LONGEST_WAIT:,} s")
    at = "" if header.station is None else "".join(cells[header.station : header.station + 1])
    # An early train waits for its departure time.
    return Delay(from_text(cells[header.train]), max(0, seconds), from_text(at) or None)
