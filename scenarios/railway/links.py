"""Connections, meetings, crew changes and turns, as least lags between two trains' operations."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple

from scenarios.mistakes import Mistake, Place, show
from scenarios.railway import format as written
from scenarios.railway.assembly import Assembly
from scenarios.railway.network import Network
from scenarios.railway.timetable import Run, Timetable


class Lag(NamedTuple):
    before: int
    after: int
    seconds: int
    kind: str


class _End(NamedTuple):
    run: Run
    call: int


def link_lags(
    scenario: written.Scenario,
    network: Network,
    timetable: Timetable,
    assembly: Assembly,
    number_of: Mapping[Run, int],
) -> list[Lag]:
    """A link lapses where one of its trains is cancelled or is already past the place."""
    lags = []
    for index, link in enumerate(scenario.links):
        for one, other in _pairs(link, ("links", index), network, timetable):
            if one.run not in number_of or other.run not in number_of:
                continue
            for first, then in [(one, other), (other, one)][: 2 if link.kind == "meeting" else 1]:
                arrivals = assembly.arrivals[number_of[first.run]].get(first.call, [])
                train = number_of[then.run]
                targets = [(each, link.time) for each in assembly.departures(train, then.call)]
                if link.kind == "turn" and then.run.position is None:
                    # Nor can it stand at the platform before its rolling stock is there.
                    targets += [(each, 0) for each in assembly.arrivals[train][then.call]]
                for before, (after, seconds) in product(arrivals, targets):
                    lags.append(Lag(before, after, seconds, link.kind))
    return lags


def _pairs(
    link: written.Link, place: Place, network: Network, timetable: Timetable
) -> Iterator[tuple[_End, _End]]:
    """Of repeated trains, each arrival takes the first departure that the timetable allows."""
    arriving = timetable.trains.find(link.before, (*place, "from"))
    departing = timetable.trains.find(link.after, (*place, "to"))
    if arriving == departing and len(arriving) == 1:
        raise Mistake((*place, "to"), f"train {show(link.after)} cannot be linked to itself")
    arrival, departure = _calls(link, place, network, arriving[0], departing[0])
    if len(arriving) == len(departing) == 1:
        yield _End(arriving[0], arrival), _End(departing[0], departure)
        return
    free, matched = list(departing), False
    # From the last arrival back, so that a departure waits for the latest one that it can.
    for run in reversed(arriving):
        ready = run.arrival(arrival) + link.time
        partner = next((each for each in departing if each.departure(departure) >= ready), None)
        if partner is None or partner not in free or partner is run:
            continue
        if link.kind != "meeting" or partner.arrival(departure) + link.time <= run.departure(
            arrival
        ):
            free.remove(partner)
            matched = True
            yield _End(run, arrival), _End(partner, departure)
    if not matched:
        cause = f"by the timetable, no run of {show(link.before)} and one of {show(link.after)}"
        raise Mistake(place, f"{cause} can keep this {link.kind}")


def _calls(
    link: written.Link, place: Place, network: Network, arriving: Run, departing: Run
) -> tuple[int, int]:
    if link.at is None:
        if link.kind != "turn":
            raise Mistake(place, f'a {link.kind} needs the key "at"')
        return len(arriving.pattern) - 1, 0
    location = network.location(link.at, (*place, "at"))
    here = (*place, "at")
    return arriving.calls_at(location, here)[-1], departing.calls_at(location, here)[0]
