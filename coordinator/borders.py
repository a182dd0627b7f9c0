"""The search over border constraints, one cap at a time. It sees border data only."""

from dataclasses import dataclass, field

import numpy as np

from alternative_graph.graph import Arcs, Compression, Flags, Graph
from alternative_graph.search import SLICE, Outcome, Search
from coordinator.border_graph import BorderGraph, Joined
from coordinator.rounds import Rounds
from protocol.messages import Constrain, Proposal, Schedule
from scenarios.problem import Ints, no_rows
import os
ORDERS=int(os.environ.get('ORDERS',0)); ROOTFIRST=int(os.environ.get('ROOTFIRST',0)); NGCUT=int(os.environ.get('NGCUT',0)); DROP=int(os.environ.get('DROP',0)); RELAY=int(os.environ.get('RELAY',1)); TRACE=int(os.environ.get('TRACE',0))


@dataclass(eq=False)
class Standing:
    """What the coordinator has told one area under the present cap, and what it has heard."""

    border_nodes: Ints
    place: Ints
    """Each border node's place among the area's, or -1."""
    head: Ints = field(default_factory=no_rows)
    latest: Ints = field(default_factory=no_rows)
    lags: list[Arcs] = field(default_factory=list)
    """Other areas' news that it has yet to hear."""
    constraints: Ints = field(default_factory=no_rows)
    """The arc numbers of its last request."""
    met: set[int] = field(default_factory=set)
    schedule: Schedule | None = None
    undecided: bool = False

    def sees(self, arcs: Arcs) -> Flags:
        return (self.place[arcs.source] >= 0) & (self.place[arcs.target] >= 0)


class BorderSearch:
    def __init__(self, graph: Graph, border_nodes: list[Ints], rounds: Rounds, seed: int) -> None:
        self._search = Search(graph, 0, seed)
        self._border_graph = BorderGraph(graph.node_count, border_nodes)
        self._rounds = rounds
        self._areas = []
        for nodes in border_nodes:
            place = np.full(graph.node_count, -1)
            place[nodes] = np.arange(len(nodes))
            self._areas.append(Standing(nodes, place))
        self.work = 0

    def start(self, cap: int) -> None:
        if cap == self._search.cap and self.work:
            return
        self._search.set_cap(cap)
        if DROP: self._search._state.now['cuts']=0
        self._areas = [Standing(area.border_nodes, area.place) for area in self._areas]

    def step(self) -> Joined | Outcome:
        """One round: choose border constraints, hear the areas, and join their schedules."""
        search = self._search
        before = search.work
        outcome = search.run(SLICE)
        self.work += search.work - before + 1
        if outcome is not Outcome.FEASIBLE:
            return outcome
        requests = self._requests()
        proposals = self._rounds.ask(requests, Proposal) if requests else []
        if any(proposal.refuted for proposal in proposals):
            return Outcome.INFEASIBLE
        for proposal in proposals:
            self._hear(proposal)
        if TRACE: print('cap',search.cap,'asked',len(requests),'phi',sum(len(a.constraints) for a in self._areas),'nogoods',sum(len(p.nogood_sizes) for p in proposals),sum(len(p.nogoods) for p in proposals),'news',sum(p.known is not None for p in proposals),'work',sum(p.work for p in proposals),'own',search.work-before)
        if search.refuted:
            return Outcome.INFEASIBLE
        schedules = [area.schedule for area in self._areas if area.schedule is not None]
        if len(schedules) < len(self._areas):
            return Outcome.UNDECIDED
        joined = self._border_graph.join(schedules)
        if isinstance(joined, Joined):
            return joined
        if TRACE: print('   cycles',len(joined.sizes),len(joined.arcs))
        if ROOTFIRST and self._windows_moved():
            return Outcome.UNDECIDED
        if NGCUT or not any(len(proposal.nogoods) for proposal in proposals):
            search.add_cuts(joined.sizes, joined.arcs, joined.area)
        return Outcome.UNDECIDED

    def _windows_moved(self):
        head, latest = self._search.root_windows()
        return any(not (np.array_equal(head[a.border_nodes], a.head) and np.array_equal(latest[a.border_nodes], a.latest)) for a in self._areas)

    def _requests(self) -> list[Constrain]:
        """For each area whose schedule is missing, breaks a constraint or predates a bound."""
        search = self._search
        all_heads, all_latest = search.root_windows()
        caps, owner = search.chosen_caps()
        orders = search.chosen_orders() if ORDERS else no_rows()
        order_arcs = search.arcs(orders)
        requests = []
        for number, area in enumerate(self._areas):
            head, latest = all_heads[area.border_nodes], all_latest[area.border_nodes]
            constraints = np.concatenate([caps[owner == number], orders[area.sees(order_arcs)]])
            informed = np.array_equal(head, area.head) and np.array_equal(latest, area.latest)
            if informed and area.met.issuperset(constraints.tolist()):
                if area.undecided:
                    known = Compression(head, latest, Arcs.none())
                    requests.append(Constrain(number, search.cap, known, None))
                continue
            lags = Arcs.join(area.lags).renumbered(area.place) if area.lags else Arcs.none()
            area.head, area.latest, area.lags, area.constraints = head, latest, [], constraints
            area.met = set(constraints.tolist())
            arcs = search.arcs(constraints).renumbered(area.place)
            requests.append(Constrain(number, search.cap, Compression(head, latest, lags), arcs))
        return requests

    def _hear(self, proposal: Proposal) -> None:
        search, area = self._search, self._areas[proposal.area]
        self.work += proposal.work
        area.schedule, area.undecided = proposal.schedule, proposal.schedule is None
        if len(proposal.nogoods):
            arcs = area.constraints[proposal.nogoods]
            search.add_nogoods(proposal.nogood_sizes, arcs)
            area.met.difference_update(arcs[np.cumsum(proposal.nogood_sizes) - 1].tolist())
        if (known := proposal.known) is not None:
            area.head, area.latest = known.head, known.latest
            search.narrow(area.border_nodes, known.head, known.latest)
            lags = known.lags.renumbered(area.border_nodes)
            news = lags.take(search.add_facts(lags, search.cap))
            if len(news) and RELAY:
                for other in self._areas:
                    if other is not area and (seen := other.sees(news)).any():
                        other.lags.append(news.take(seen))
