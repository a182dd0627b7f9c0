"""Trains' steps, gathered into the tables of a problem."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from scenarios.description import NOWHERE
from scenarios.problem import NO_LIMIT, Ints, Operations, Successors, Uses
from scenarios.railway.journeys import Step


class Assembly:
    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.first_operation = [0]
        self.next_steps: list[list[int]] = []
        self.arrivals: list[dict[int, list[int]]] = []
        """For each train and call, the operations that its arrival may start."""

    def add_train(self, journeys: Sequence[list[Step]]) -> None:
        """The first journey is the preferred one. The others share its beginning and its end."""
        main = journeys[0]
        detours: defaultdict[int, list[tuple[int, tuple[Step, ...]]]] = defaultdict(list)
        for other in dict.fromkeys(map(tuple, journeys[1:])):
            if list(other) != main:
                shared = _common_length(main[:-1], other[:-1])
                tail = _common_length(main[shared:][::-1], other[shared:][::-1])
                detours[len(main) - tail].append((shared - 1, other[shared : len(other) - tail]))
        first, numbers = len(self.steps), []
        branches = []
        for index, step in enumerate(main):
            for fork, steps in detours[index]:
                branches.append((fork, [self._add(each) for each in steps], index))
            numbers.append(self._add(step))
        paths = [numbers, *([numbers[fork], *own, numbers[end]] for fork, own, end in branches)]
        for path in paths:
            for before, following in zip(path, path[1:], strict=False):
                self.next_steps[before].append(following)
        self.first_operation.append(len(self.steps))
        self.arrivals.append({})
        for number in range(first, len(self.steps)):
            if (call := self.steps[number].call) != NOWHERE:
                self.arrivals[-1].setdefault(call, []).append(number)

    def departures(self, train: int, call: int) -> list[int]:
        arrivals = self.arrivals[train].get(call, [])
        return list(dict.fromkeys(each for at in arrivals for each in self.next_steps[at]))

    def tables(self) -> tuple[Ints, Operations, Successors, Uses]:
        steps, first = self.steps, column(self.first_operation)
        operations = Operations(
            train=np.arange(len(first) - 1).repeat(np.diff(first)),
            duration=column([step.duration for step in steps]),
            earliest=column([step.earliest for step in steps]),
            latest=column([step.earliest if step.fixed else NO_LIMIT for step in steps]),
        )
        numbers = np.arange(len(steps))
        successors = Successors(
            numbers.repeat(column([len(each) for each in self.next_steps])),
            column([number for each in self.next_steps for number in each]),
        )
        uses = Uses(
            numbers.repeat(column([len(step.holds) for step in steps])),
            column([resource for step in steps for resource, _ in step.holds]),
            column([release for step in steps for _, release in step.holds]),
        )
        return first, operations, successors, uses

    def _add(self, step: Step) -> int:
        self.steps.append(step)
        self.next_steps.append([])
        return len(self.steps) - 1


def column(values: Sequence[int]) -> Ints:
    return np.array(values, np.int64)


def _common_length(one: Sequence[Step], other: Sequence[Step]) -> int:
    unequal = (at for at, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(unequal, min(len(one), len(other)))
