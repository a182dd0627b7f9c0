"""Seeded random railways with real congestion, and ways to solve them."""

from dataclasses import replace

import numpy as np

from cluster.desk import Desk
from cluster.local_link import LocalLink
from coordinator.search import minimise_max_delay
from dispatcher.dispatcher import Dispatcher
from scenarios.division import share_borders
from scenarios.problem import Links
from scenarios.routes import first_routes
from tests.problems import as_problem, cost, displib, operation, random_displib, train


def random_line(random, trains=4, stations=3):
    """A single track with passing loops, used both ways. Some trains start on it or turn back."""
    documents = []
    for _ in range(trains):
        places = list(range(2 * stations + 1))[:: random.choice((1, -1))]
        places = places[random.randint(0, 2) : len(places) - random.randint(0, 2)]
        if random.random() < 0.2:
            places += places[-2::-1][:3]
        release = random.choice((0, 0, 2))
        steps = [
            operation(
                random.choice((0, 1, 3, 8)),
                f"loop {place}{random.choice('ab')}" if place % 2 else f"track {place}",
                release=release,
            )
            for place in places
        ]
        steps[0]["start_lb"] = random.randint(0, 4 * trains)
        if random.random() < 0.15:
            steps[0]["start_ub"] = steps[0]["start_lb"]
        documents.append(train(*steps))
    objective = [
        cost(number, point, random.randint(0, 25))
        for number, steps in enumerate(documents)
        for point in (random.randrange(len(steps)), len(steps) - 1)
    ]
    return as_problem(displib(*documents, objective=objective))


def random_problem(random):
    """A line or a tangle of awkward operations, at times with links between trains."""
    problem = random_line(random) if random.random() < 0.6 else as_problem(random_displib(random))
    count = problem.operation_count
    links = [
        (random.randrange(count), random.randrange(count), random.choice((0, 0, 3)))
        for _ in range(random.choice((0, 0, 1, 3)))
    ]
    train_of = problem.operations.train
    links = [link for link in links if train_of[link[0]] != train_of[link[1]]]
    if links and random.random() < 0.3:
        links.append((links[0][1], links[0][0], 0))
    return replace(problem, links=Links(*np.array(links, np.int64).reshape(-1, 3).T.copy()))


def random_division(random, problem, areas=None):
    """Any resource in any area: trains re-enter areas, and some areas stay empty."""
    areas = areas or random.randint(2, 4)
    owner = [random.randrange(areas) for _ in range(problem.resource_count)]
    return divided(problem, owner, areas)


def divided(problem, owner, areas):
    return share_borders(problem, first_routes(problem), np.array(owner, np.int64), areas)


def search_steps(problem, division, should_stop=lambda: False, link=None):
    return list(
        minimise_max_delay(
            problem,
            first_routes(problem),
            division,
            link or LocalLink(Desk(Dispatcher)),
            seed=0,
            should_stop=should_stop,
        )
    )
