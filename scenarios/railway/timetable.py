"""The trains of a scenario as single runs, each with its routes and a complete timetable."""

from dataclasses import dataclass, field

from scenarios.description import NOWHERE
from scenarios.mistakes import Mistake, Place, show
from scenarios.problem import MAX_OPERATIONS
from scenarios.railway import format as written
from scenarios.railway.clock import after, format_clock, parse_clock, start_of_service
from scenarios.railway.directory import Directory
from scenarios.railway.journeys import Passage, Visit, times_alone
from scenarios.railway.network import Location, Network, Part
from scenarios.railway.routing import Router


@dataclass(frozen=True)
class ScheduledCall:
    location: Location
    stops: bool
    dwell: int
    arrival: int
    departure: int
    waits: bool
    """The train does not leave before `departure`."""


@dataclass(eq=False)
class Run:
    """One run of a train. Disturbances fill in the last four fields."""

    name: str
    train: written.Train
    kind: str
    passages: list[Passage]
    """One for each route, the default first."""
    pattern: list[ScheduledCall]
    shift: int
    """Seconds after the times of `pattern`."""
    delay: int = 0
    extra_dwell: dict[int, int] = field(default_factory=dict)
    cancelled: bool = False
    position: tuple[Part, int | None] | None = None

    def arrival(self, call: int) -> int:
        return self.pattern[call].arrival + self.shift

    def departure(self, call: int) -> int:
        return self.pattern[call].departure + self.shift

    def calls_at(self, location: Location, place: Place) -> list[int]:
        calls = [index for index, call in enumerate(self.pattern) if call.location is location]
        if not calls:
            stops = ", ".join(call.location.name for call in self.pattern)
            cause = f"train {show(self.name)} does not call at {show(location.name)}"
            raise Mistake(place, f"{cause}; its stops are {stops}")
        return calls


class Timetable:
    def __init__(self, scenario: written.Scenario, network: Network) -> None:
        self._scenario, self._network, self._router = scenario, network, Router(network)
        self._classes: Directory[str] = Directory("class")
        for name in scenario.classes:
            self._classes.add(name, name, ("classes", name))
        self.runs: list[Run] = []
        self.trains: Directory[list[Run]] = Directory("train")
        """The name of a repeated train stands for all its runs."""
        self._operations = 0
        first_times = [
            _first_time(each, ("trains", name)) for name, each in scenario.trains.items()
        ]
        self.now = 0 if scenario.now is None else parse_clock(scenario.now, ("now",))
        self._day_start = self.now if scenario.now else start_of_service(first_times)
        for (name, train), first in zip(scenario.trains.items(), first_times, strict=True):
            self._add(name, train, after(first, self._day_start))

    def time(self, text: str, place: Place) -> int:
        return after(parse_clock(text, place), self._day_start)

    def _add(self, name: str, train: written.Train, first_time: int) -> None:
        place: Place = ("trains", name)
        stops = _stops(train)
        parts = self._parts(stops, place)
        halts = [
            bool(stop.dwell) or (stop.passing is None and _location(part).is_station)
            for stop, part in zip(stops, parts, strict=True)
        ]
        kind = "" if train.kind is None else self._classes.find(train.kind, (*place, "class"))
        passages = self._passages(train, kind, parts, halts, place)
        pattern = _pattern(train, parts, halts, passages[0], first_time, place)
        shifts = _shifts(train.repeat, pattern[0].departure, (*place, "repeat"))
        self._operations += len(shifts) * sum(len(each.route.sections) for each in passages)
        if self._operations > MAX_OPERATIONS:
            raise Mistake(place, f"more than the limit of {MAX_OPERATIONS:,} operations")
        runs = [
            Run(f"{name}.{number}" if train.repeat else name, train, kind, passages, pattern, shift)
            for number, shift in enumerate(shifts, 1)
        ]
        self.runs += runs
        self.trains.add(name, runs, place)
        for run in runs if train.repeat else ():
            self.trains.add(run.name, [run], place)

    def _parts(self, stops: list[written.Stop], place: Place) -> list[Part]:
        parts: list[Part] = []
        for index, stop in enumerate(stops):
            here = (*place, "stops", index)
            part = self._network.parts.find(stop.at, here)
            if not isinstance(part.whole, Location):
                cause = "is on a track; a stop needs a station, a junction or one of `sections`"
                raise Mistake(here, f"{show(stop.at)} {cause}")
            if parts and part.whole is parts[-1].whole:
                raise Mistake(here, f"the stop before is at {show(part.whole.name)} too")
            parts.append(part)
        return parts

    def _passages(
        self, train: written.Train, kind: str, parts: list[Part], halts: list[bool], place: Place
    ) -> list[Passage]:
        network = self._network
        given = {
            section: times
            for name, times in train.times.items()
            for section in network.parts.find(name, (*place, "times", name)).sections
        }
        ranked: list[tuple[Place, tuple[str, ...]]] = [((*place, "via"), train.via)]
        ranked += [((*place, "alternatives", at), via) for at, via in enumerate(train.alternatives)]
        vehicle = self._scenario.classes.get(kind, written.TrainClass())
        passages = []
        for hinted, names in ranked:
            hints = [network.parts.find(name, (*hinted, at)) for at, name in enumerate(names)]
            route = self._router.route(parts, hints, place, hinted)
            passages.append(
                Passage(network, self._scenario.signalling, vehicle, given, route, halts)
            )
        return passages


def _location(part: Part) -> Location:
    assert isinstance(part.whole, Location)
    return part.whole


def _stops(train: written.Train) -> list[written.Stop]:
    return [written.Stop(at=stop) if isinstance(stop, str) else stop for stop in train.stops]


def _first_time(train: written.Train, place: Place) -> int:
    if len(train.stops) < 2:
        raise Mistake((*place, "stops"), "a train needs at least two stops")
    first = _stops(train)[0]
    if (text := first.departure or first.passing) is None:
        raise Mistake((*place, "stops", 0), "the first stop needs a departure time")
    return parse_clock(text, (*place, "stops", 0, "departure" if first.departure else "pass"))


def _given_times(
    stops: list[written.Stop], first_time: int, place: Place
) -> list[tuple[int | None, int | None]]:
    times: list[tuple[int | None, int | None]] = []
    latest: int | None = None
    for index, stop in enumerate(stops):
        here = (*place, "stops", index)
        if stop.passing is not None and (stop.arrival or stop.departure or stop.dwell):
            raise Mistake(here, "a train that passes has no arrival, departure or dwell")
        read: dict[str, int] = {}
        for key, text in (
            ("arrival", stop.arrival),
            ("pass", stop.passing),
            ("departure", stop.departure),
        ):
            if text is not None:
                time = after(
                    parse_clock(text, (*here, key)), first_time if latest is None else latest
                )
                if latest is not None and time < latest:
                    cause = f"{text} is earlier than the time before it, {format_clock(latest)}"
                    raise Mistake((*here, key), cause)
                latest = read[key] = time
        times.append(
            (read.get("arrival", read.get("pass")), read.get("departure", read.get("pass")))
        )
    return times


def _pattern(
    train: written.Train,
    parts: list[Part],
    halts: list[bool],
    default: Passage,
    first_time: int,
    place: Place,
) -> list[ScheduledCall]:
    """A time that the file leaves out is that of the undisturbed run on the default route."""
    stops = _stops(train)
    given = _given_times(stops, first_time, place)
    visits = []
    for index, (stop, (arrival, departure)) in enumerate(zip(stops, given, strict=True)):
        dwell = train.dwell * halts[index] if stop.dwell is None else stop.dwell
        if stop.dwell is None and arrival is not None and departure is not None:
            dwell = min(dwell, departure - arrival)
        if departure is None and arrival is not None and halts[index]:
            departure = arrival + dwell
        waits = index == 0 or stop.passing is None
        visits.append(Visit(dwell, (departure or 0) * waits))
    steps = default.steps(visits)
    alone = times_alone(steps)
    reached = [time for step, time in zip(steps, alone, strict=True) if step.call != NOWHERE]
    calls = []
    for index, ((arrival, departure), visit) in enumerate(zip(given, visits, strict=True)):
        if arrival is None:
            arrival = reached[index] if departure is None else max(0, departure - visit.dwell)
        departure = arrival + visit.dwell if departure is None else departure
        waits = halts[index] or visit.not_before > 0
        location = _location(parts[index])
        calls.append(ScheduledCall(location, halts[index], visit.dwell, arrival, departure, waits))
    return calls


def _shifts(repeat: written.Repeat | None, first_time: int, place: Place) -> range:
    if repeat is None:
        return range(1)
    if repeat.count is not None and repeat.until is None:
        return range(0, repeat.count * repeat.every, repeat.every)
    if repeat.until is None or repeat.count is not None:
        raise Mistake(place, "give either count or until")
    last = parse_clock(repeat.until, (*place, "until"))
    while last < first_time:
        last += 86400
    return range(0, last - first_time + 1, repeat.every)
