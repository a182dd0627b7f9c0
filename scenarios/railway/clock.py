"""Clock times, as seconds after the midnight that begins the scenario's first day."""

import re
from collections.abc import Iterable
from itertools import pairwise

from scenarios.mistakes import Mistake, Place, show

DAY = 86400
_CLOCK = re.compile(r"(\d{1,8}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_LAST_HOUR = 1_000_000


def parse_clock(text: str, place: Place) -> int:
    match = _CLOCK.fullmatch(text.strip())
    if match is None or int(match[1]) > _LAST_HOUR:
        cause = f"expected a 24-hour clock time such as 8:15 or 24:10:30, found {show(text)}"
        raise Mistake(place, cause)
    hours, minutes, seconds = (int(part or 0) for part in match.groups())
    return 3600 * hours + 60 * minutes + seconds


def format_clock(time: int) -> str:
    """Hours count on past midnight, so that times sort and stay unambiguous."""
    return f"{time // 3600:02}:{time // 60 % 60:02}:{time % 60:02}"


def after(time: int, earlier: int) -> int:
    """A time that reads over half a day before an earlier one is on a later day."""
    return time + DAY * max(0, -((time - earlier + DAY // 2) // DAY))


def start_of_service(first_times: Iterable[int]) -> int:
    """When the first train runs. Trains before a pause of over half a day follow midnight."""
    times = sorted(first_times)
    for early, late in pairwise(times):
        if late - early > DAY // 2 and times[-1] < DAY:
            return late
    return times[0] if times else 0
