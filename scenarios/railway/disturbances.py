"""What went wrong, and where trains are now, applied to the timetable's runs."""

from collections.abc import Iterator, Sequence

from scenarios.description import Delay, Period
from scenarios.mistakes import Mistake, Place, show
from scenarios.railway import format as written
from scenarios.railway.clock import DAY, format_clock
from scenarios.railway.network import Network
from scenarios.railway.timetable import Run, Timetable

DELAYS_FILE = "delays file"
"""How the place of a mistake in one of its rows begins."""


def disturb_runs(
    scenario: written.Scenario, network: Network, timetable: Timetable, rows: Sequence[Delay]
) -> None:
    """A row of the delays file replaces what the scenario says of the same train and place."""
    disturbances = scenario.disturbances
    listed: list[tuple[Delay, Place]] = [
        (Delay(each.train, each.seconds), ("disturbances", "delays", index))
        for index, each in enumerate(disturbances.delays)
    ]
    listed += [
        (Delay(each.train, each.seconds, each.at), ("disturbances", "dwells", index))
        for index, each in enumerate(disturbances.dwells)
    ]
    for source in (listed, [(row, (DELAYS_FILE, index)) for index, row in enumerate(rows)]):
        given: dict[tuple[Run, int | None], int] = {}
        for delay, place in source:
            for run, call in _targets(delay, place, network, timetable):
                if given.setdefault((run, call), delay.seconds) != delay.seconds:
                    raise Mistake(place, f"train {show(run.name)} already has another delay there")
                if call is None:
                    run.delay = delay.seconds
                else:
                    run.extra_dwell[call] = delay.seconds
    for index, name in enumerate(disturbances.cancelled):
        for run in timetable.trains.find(name, ("disturbances", "cancelled", index)):
            run.cancelled = True
    for name, position in scenario.positions.items():
        _place_run(scenario, network, timetable, name, position)


def _targets(
    delay: Delay, place: Place, network: Network, timetable: Timetable
) -> Iterator[tuple[Run, int | None]]:
    for run in timetable.trains.find(delay.train, (*place, "train")):
        if delay.at is None:
            yield run, None
        else:
            location = network.location(delay.at, (*place, "at"))
            yield run, run.calls_at(location, (*place, "at"))[0]


def _place_run(
    scenario: written.Scenario,
    network: Network,
    timetable: Timetable,
    name: str,
    position: written.Position,
) -> None:
    place: Place = ("positions", name)
    if scenario.now is None:
        raise Mistake(place, "positions need the time at which they hold: give `now`")
    run, *others = timetable.trains.find(name, place)
    if others:
        raise Mistake(place, f"{show(name)} runs more than once; name one run, as {show(run.name)}")
    part = network.parts.find(position.at, (*place, "at"))
    if not any(set(part.sections) & set(each.route.sections) for each in run.passages):
        cause = f"{show(position.at)} is on none of the routes of train {show(run.name)}"
        raise Mistake((*place, "at"), cause)
    run.position = part, position.remaining


def periods(scenario: written.Scenario, network: Network, timetable: Timetable) -> list[Period]:
    """The closures, then the speed restrictions, that have not ended."""
    found = []
    for key in ("closures", "restrictions"):
        for index, each in enumerate(getattr(scenario.disturbances, key)):
            place: Place = ("disturbances", key, index)
            start = 0 if each.start is None else timetable.time(each.start, (*place, "from"))
            end = None if each.end is None else timetable.time(each.end, (*place, "until"))
            if end is not None and start - end > DAY // 2:
                end += DAY
            if end is not None and end <= start:
                cause = f"it must end after it begins, at {format_clock(start)}"
                raise Mistake((*place, "until"), cause)
            sections = network.sections_of(each.sections, (*place, "sections"))
            if sections and (end is None or end > timetable.now):
                found.append(Period(sections, start, end, getattr(each, "speed", None)))
    return found
