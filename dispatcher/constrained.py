"""An area's schedules under the coordinator's border constraints."""

import numpy as np

from alternative_graph.graph import Compression
from alternative_graph.paths import FixedGraph
from alternative_graph.search import SLICE, Outcome, Search
from protocol.messages import Constrain, Finish, Proposal, Schedule, Times
from scenarios.problem import Ints, no_rows


class ConstrainedSearch:
    _selection: FixedGraph
    _head: Ints

    def __init__(self, search: Search, border: Ints) -> None:
        self._search, self._border = search, border
        self._literals = no_rows()
        self._given_up = np.zeros(0, np.bool_)
        self._reported: tuple[int, int] | None = None

    def propose(self, request: Constrain) -> Proposal:
        search = self._search
        start = search.work
        self._take(request)
        nogoods: list[list[int]] = []
        while (outcome := search.run(start + SLICE - search.work)) is Outcome.INFEASIBLE:
            if search.refuted:
                return Proposal(request.area, True, None, no_rows(), no_rows(), None, 0)
            nogoods.append(self._give_one_up())
        head, latest = search.root_windows()
        return Proposal(
            request.area,
            refuted=False,
            known=self._news(head, latest),
            nogood_sizes=np.array([len(nogood) for nogood in nogoods], np.int64),
            nogoods=np.array([place for nogood in nogoods for place in nogood], np.int64),
            schedule=self._schedule(head, latest) if outcome is Outcome.FEASIBLE else None,
            work=search.work - start,
        )

    def finish(self, request: Finish) -> Times:
        floor = self._head.copy()
        floor[self._border] = request.border_times
        return Times(request.area, self._selection.earliest(floor))

    def _take(self, request: Constrain) -> None:
        if request.constraints is None:
            return
        search, known = self._search, request.known
        if search.cap != request.cap:
            search.set_cap(request.cap)
        search.narrow(self._border, known.head, known.latest)
        search.add_facts(known.lags.renumbered(self._border), request.cap)
        self._literals = search.literals_of(request.constraints.renumbered(self._border))
        self._given_up = np.zeros(len(self._literals), np.bool_)
        search.assume(self._literals)

    def _give_one_up(self) -> list[int]:
        """Name the constraints that failed, and go on without the last, to find more in one round."""
        failed = self._search.failed_assumptions()
        matches = self._literals == failed[:, None]
        nogood = np.sort(matches.argmax(axis=1))
        self._given_up |= self._literals == self._literals[nogood[-1]]
        self._search.assume(self._literals[~self._given_up])
        return list(nogood.tolist())

    def _news(self, head: Ints, latest: Ints) -> Compression | None:
        """Only a new cap or a new root literal tells the coordinator more than it has said."""
        state = self._search.cap, self._search.root_size()
        if state == self._reported:
            return None
        self._reported = state
        return self._search.root_graph().compress(self._border, head, latest)

    def _schedule(self, head: Ints, latest: Ints) -> Schedule:
        selection = self._selection = self._search.schedule_graph()
        self._head = selection.earliest(head)
        due = self._search.graph.nodes.due
        border_due = selection.latest(due)[self._border]
        border_due[0] = (due - self._head).min()
        graph = selection.compress(self._border, self._head, selection.latest(latest))
        return Schedule(graph, border_due)
