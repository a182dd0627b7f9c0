"""The plan for a scenario, version 1: JSON with the scenario's names and clock times.

`events` is the plan. `trains` repeats it as a timetable for people, and the reader compares them.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, islice
from typing import Annotated, Literal

import msgspec
import numpy as np
from numpy.typing import NDArray

from scenarios.checker import MAX_VIOLATIONS, Verdict, check
from scenarios.description import NOWHERE, Delay, Description
from scenarios.errors import InputError
from scenarios.files import FilePath
from scenarios.imposed.checker import broken_constraints
from scenarios.imposed.constraint import Constraint, Event
from scenarios.mistakes import Mistake, Place, show
from scenarios.plan import Plan
from scenarios.plan_record import Milestone, SearchRecord, StoredPlan
from scenarios.problem import Problem
from scenarios.railway.assembly import column
from scenarios.railway.calls import planned_calls
from scenarios.railway.clock import format_clock, parse_clock
from scenarios.railway.directory import Directory, folded
from scenarios.railway.format import Seconds
from scenarios.typed_json import JsonFormat

VERSION = 1
VERSION_KEY = "railcoord_plan"

_Count = Annotated[int, msgspec.Meta(ge=0)]


class _Record(msgspec.Struct, forbid_unknown_fields=True, kw_only=True):
    pass


class _Call(_Record):
    at: str
    platform: str
    scheduled_arrival: str
    arrival: str
    scheduled_departure: str
    departure: str
    primary_delay: _Count
    consecutive_delay: _Count


class _Train(_Record):
    name: str
    calls: tuple[_Call, ...]


class _Event(_Record):
    time: str
    train: str
    event: Literal["enters", "arrives", "leaves"]
    section: str
    operation: _Count
    """Its position in the train, which tells the routes through one section apart."""


class _Delay(_Record):
    train: str
    seconds: Seconds
    at: str | None = None


class _Milestone(_Record):
    seconds: float
    value: _Count | None
    bound: _Count


class _Imposed(_Record, omit_defaults=True):
    train: str
    section: str
    event: Literal["enters", "leaves"]
    before: str | None = None
    earliest: str | None = None
    latest: str | None = None


class _Search(_Record):
    objective: Literal["max-delay", "total-delay"]
    status: Literal["optimal", "feasible"]
    value: _Count
    bound: _Count
    routes_fixed: bool
    areas: Annotated[int, msgspec.Meta(ge=1)]
    history: tuple[_Milestone, ...]
    imposed: tuple[_Imposed, ...] = ()


class PlanFile(_Record, kw_only=True):
    railcoord_plan: Annotated[int, msgspec.Meta(ge=VERSION, le=VERSION)]
    scenario: str = ""
    max_delay: _Count | None = None
    total_delay: _Count | None = None
    search: _Search | None = None
    delays: tuple[_Delay, ...] = ()
    trains: tuple[_Train, ...] = ()
    events: tuple[_Event, ...]


_PLAN_FILE = JsonFormat(PlanFile, {})
_STATED_VERSION = re.compile(rb'"%b"\s*:\s*(\d{1,9})' % VERSION_KEY.encode())


def parse_plan(path: FilePath, data: bytes) -> PlanFile:
    """The version comes first: a newer file may have any other keys."""
    if (stated := _STATED_VERSION.search(data)) and (version := int(stated[1])) > VERSION:
        cause = f"this plan has format version {version}, and this railcoord reads up to {VERSION}"
        raise InputError(f"{path}: {cause}")
    return _PLAN_FILE.parse(path, data)


def encode_plan(
    problem: Problem, named: Description, plan: Plan, verdict: Verdict, search: SearchRecord | None
) -> bytes:
    """One line for each call and each event."""
    head = {
        VERSION_KEY: VERSION,
        "scenario": named.name,
        "max_delay": verdict.max_delay,
        "total_delay": verdict.total_delay,
        "search": None if search is None else _written_search(search),
        "delays": named.delays,
    }
    encode = msgspec.json.encode
    trains = [
        b'{"name":%b,"calls":[\n  %b]}'
        % (encode(each.name), b",\n  ".join(map(encode, each.calls)))
        for each in _trains(problem, named, plan)
    ]
    members = [encode(key) + b":" + encode(value) for key, value in head.items()]
    members.append(b'"trains":[\n' + b",\n".join(trains) + b"]")
    members.append(b'"events":[\n' + b",\n".join(map(encode, _events(problem, named, plan))) + b"]")
    return b"{" + b",\n".join(members) + b"}\n"


def _written_search(search: SearchRecord) -> dict[str, object]:
    """The key `imposed` only where needed, for it stops a reader that does not know it."""
    members = {key: value for key, value in vars(search).items() if key != "imposed"}
    if search.imposed:
        members["imposed"] = list(map(_written_constraint, search.imposed))
    return members


def _written_constraint(row: Constraint) -> _Imposed:
    times = (None if time is None else format_clock(time) for time in (row.earliest, row.latest))
    return _Imposed(row.train, row.section, row.event.value, row.before, *times)


def remembered_delays(path: FilePath, stored: PlanFile) -> list[tuple[str, Delay]]:
    return [
        (f"{path}: delays[{index}]", Delay(each.train, each.seconds, each.at))
        for index, each in enumerate(stored.delays)
    ]


def decode_plan(
    path: FilePath, stored: PlanFile, problem: Problem, named: Description
) -> StoredPlan:
    try:
        plan = _with_fixed_events(problem, named, _listed_plan(stored, problem, named))
        rows = enumerate(stored.search.imposed if stored.search else ())
        imposed = tuple(_constraint(row, ("search", "imposed", index)) for index, row in rows)
    except Mistake as mistake:
        raise InputError(f"{path}: {mistake}") from None
    verdict = check(problem, plan)
    if not verdict.feasible:
        return StoredPlan(plan, stored.total_delay)
    differences = _misstatements(stored.trains, _trains(problem, named, plan))
    search = _search_record(stored.search, verdict)
    if search is not None:
        is_kept = not broken_constraints(problem, plan, imposed)
        search = replace(search, imposed=imposed) if is_kept else None
    return StoredPlan(plan, stored.total_delay, search, tuple(islice(differences, MAX_VIOLATIONS)))


def salvage_plan(path: FilePath, stored: PlanFile, problem: Problem, named: Description) -> Plan:
    """As much of the plan as the scenario still has, whatever has changed. It may not fit."""
    services = problem.train_names[: len(named.services)]
    first, steps = problem.first_operation.tolist(), problem.successors
    entry = {folded(name): first[train] for train, name in enumerate(services)}
    position, operations, times = dict(entry), [], []
    successors = np.split(steps.successor, steps.operation.searchsorted(range(1, first[-1])))
    for index, event in enumerate(stored.events):
        if (train := folded(event.train)) not in entry:
            continue
        same = [
            each
            for each in successors[position[train]].tolist()
            if all(map(_same, _label(named, each), (event.event, event.section)))
        ]
        if same:
            stated = entry[train] + event.operation
            position[train] = stated if stated in same else same[0]
            operations.append(position[train])
            try:
                times.append(parse_clock(event.time, ("events", index, "time")))
            except Mistake as mistake:
                raise InputError(f"{path}: {mistake}") from None
    order = np.argsort(column(times), kind="stable")
    return _with_fixed_events(problem, named, Plan(column(operations)[order], column(times)[order]))


def _constraint(row: _Imposed, place: Place) -> Constraint:
    earliest, latest = (
        None if time is None else parse_clock(time, (*place, key))
        for key, time in (("earliest", row.earliest), ("latest", row.latest))
    )
    return Constraint(row.train, row.section, Event(row.event), row.before, earliest, latest)


def _search_record(search: _Search | None, verdict: Verdict) -> SearchRecord | None:
    """None once an edit has changed the value, for then the search's claims no longer hold."""
    values = {"max-delay": verdict.max_delay, "total-delay": verdict.total_delay}
    if search is None or search.value != values[search.objective]:
        return None
    history = tuple(Milestone(each.seconds, each.value, each.bound) for each in search.history)
    claims = search.objective, search.status, search.value, search.bound, search.routes_fixed
    return SearchRecord(*claims, search.areas, history)


def _misstatements(listed: tuple[_Train, ...], true: list[_Train]) -> Iterator[str]:
    """For each listed train, the first thing that does not follow from the events."""
    calls_of = {folded(train.name): train.calls for train in true}
    for train in listed:
        calls, said = calls_of.get(folded(train.name), ()), f'"trains" gives train {train.name}'
        if len(calls) != len(train.calls):
            yield f"{said} {len(train.calls)} calls, but it has {len(calls)}"
            continue
        differences = (
            f"{said} at {call.at} the {key} {getattr(stated, key)}, "
            f"but the events and the scenario give {getattr(call, key)}"
            for stated, call in zip(train.calls, calls, strict=True)
            if stated != call
            for key in _Call.__struct_fields__
            if not _same(getattr(stated, key), getattr(call, key))
        )
        yield from islice(differences, 1)


def _same(one: object, other: object) -> bool:
    """An editor may encode a name's accents anew."""
    return one == other or folded(str(one)) == folded(str(other))


def _trains(problem: Problem, named: Description, plan: Plan) -> list[_Train]:
    return [
        _Train(
            name,
            tuple(
                _Call(
                    call.at,
                    call.platform,
                    format_clock(call.scheduled_arrival),
                    format_clock(call.arrival),
                    format_clock(call.scheduled_departure),
                    format_clock(call.departure),
                    call.primary_delay,
                    call.consecutive_delay,
                )
                for call in calls
            ),
        )
        for name, calls in groupby(planned_calls(problem, named, plan), lambda call: call.train)
    ]


def _is_listed(problem: Problem, named: Description) -> NDArray[np.bool_]:
    """The rest have fixed times: closures, and each train's first operation, off the network."""
    listed = problem.operations.train < len(named.services)
    listed[problem.first_operation[:-1]] = False
    return listed


def _label(
    named: Description, operation: int
) -> tuple[Literal["enters", "arrives", "leaves"], str]:
    if (section := named.section[operation]) == NOWHERE:
        return "leaves", ""
    return "enters" if named.call[operation] == NOWHERE else "arrives", named.sections[section].name


def _events(problem: Problem, named: Description, plan: Plan) -> list[_Event]:
    listed = _is_listed(problem, named)[plan.operation]
    operations = plan.operation[listed]
    trains = problem.operations.train[operations]
    positions = operations - problem.first_operation[trains]
    columns = (plan.time[listed], trains, operations, positions)
    return [
        _Event(format_clock(time), problem.train_names[train], *_label(named, operation), position)
        for time, train, operation, position in zip(
            *(each.tolist() for each in columns), strict=True
        )
    ]


def _listed_plan(stored: PlanFile, problem: Problem, named: Description) -> Plan:
    trains: Directory[int] = Directory("running train")
    for number, name in enumerate(problem.train_names[: len(named.services)]):
        trains.add(name, number, ())
    first = problem.first_operation.tolist()
    operations, times = [], []
    for index, event in enumerate(stored.events):
        train = trains.find(event.train, ("events", index, "train"))
        operation = first[train] + event.operation
        exists = first[train] < operation < first[train + 1]
        if not exists or not all(
            map(_same, _label(named, operation), (event.event, event.section))
        ):
            cause = f"operation {event.operation} of train {show(event.train)} is not this event"
            raise Mistake(("events", index), f"{cause}; the scenario has changed since the plan")
        operations.append(operation)
        times.append(parse_clock(event.time, ("events", index, "time")))
    # Whoever edits a time need not move its line. Within a second, the file's order counts.
    order = np.argsort(column(times), kind="stable")
    return Plan(column(operations)[order], column(times)[order])


def _with_fixed_events(problem: Problem, named: Description, listed: Plan) -> Plan:
    """Within a second, what closes a section comes after the trains' events, the rest before."""
    fixed = np.flatnonzero(~_is_listed(problem, named))
    times = problem.operations.earliest[fixed]
    closes = np.isin(fixed, problem.uses.operation)
    order = np.lexsort((closes, times))
    fixed, times, closes = fixed[order], times[order], closes[order]
    places = listed.time.searchsorted(times + closes)
    return Plan(np.insert(listed.operation, places, fixed), np.insert(listed.time, places, times))
