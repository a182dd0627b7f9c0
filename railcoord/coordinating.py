"""Rank 0's part of a solve: file, problem, areas, search, plan, checker, file."""

from collections.abc import Iterator
from contextlib import nullcontext

from cluster.job import Job
from cluster.startup import must_compile
from coordinator.progress import Progress as Step
from protocol.link import Link
from railcoord.clock import Clock
from railcoord.diverting import with_diversions
from railcoord.keeper import PlanKeeper
from railcoord.options import Options
from railcoord.outputs import Outputs
from railcoord.reading import Source, files_among, is_stream, read
from railcoord.result import OnProgress, Progress, Result, Stage, Status
from railcoord.signals import StopFlag, interrupt
from railcoord.splitting import split
from railcoord.total_delay import least_total_delay
from scenarios.division import divide
from scenarios.problem import Ints, Objective
from scenarios.routes import first_routes, has_route_choices

PROGRESS_INTERVAL = 0.1


def coordinate(
    job: Job, source: Source, options: Options, stop: StopFlag, report: OnProgress
) -> Result:
    from coordinator.search import minimise_max_delay  # loads numba, which only a search needs

    link = _get_ready(job, source, options, stop, report)

    clock = Clock(options.time_limit, stop)
    problem = read(source, delays=options.delays)
    clock.reserve(clock.seconds())  # checking and writing take no longer than reading
    outputs = Outputs.of(options)
    outputs.require_fitting(source, problem)
    objective = options.objective or problem.objective
    first = first_routes(problem)
    division = split(source, problem, first, options.areas, job.size)

    def search_on(routes: Ints) -> Iterator[Step]:
        divided = division if routes is first else divide(problem, routes, division.areas)
        steps = minimise_max_delay(
            problem, routes, divided, link, seed=options.seed, should_stop=clock.should_stop
        )
        is_total = objective is Objective.TOTAL_DELAY
        return least_total_delay(problem, routes, steps) if is_total else steps

    search = with_diversions(problem, first, search_on, clock.should_stop)
    keeper = PlanKeeper(problem, objective, division.areas, outputs, clock)
    next_report = PROGRESS_INTERVAL
    try:
        for step in search:
            keeper.offer(step.plan, step.value, step.bound)
            if (now := clock.seconds()) >= next_report:
                report(Progress(Stage.SEARCHING, now, step.value, step.bound, step.rounds))
                next_report = now + PROGRESS_INTERVAL
    finally:
        keeper.save()
    seconds = clock.seconds()

    report(Progress(Stage.SEARCHING, seconds, step.value, step.bound, step.rounds))
    return Result(
        status=_status(step),
        objective=objective,
        value=step.value,
        bound=step.bound,
        routes_fixed=has_route_choices(problem),
        max_delay=keeper.verdict.max_delay if keeper.verdict else None,
        total_delay=keeper.verdict.total_delay if keeper.verdict else None,
        seconds=seconds,
        first_plan_seconds=keeper.first_plan_seconds,
        interrupted=stop.is_set,
        areas=division.areas,
        ranks=job.size,
        rounds=step.rounds,
        messages=link.traffic.messages,
        bytes=link.traffic.bytes,
        deadlock=step.deadlock,
        plan=keeper.plan,
        history=tuple(keeper.history),
    )


def _get_ready(
    job: Job, source: Source, options: Options, stop: StopFlag, report: OnProgress
) -> Link:
    """All that comes before the clock starts: the kernels are loaded on every rank."""
    Outputs.of(options).require_writable(files_among(source, options.delays))
    compiling = must_compile()
    if compiling:
        if not is_stream(source) and not is_stream(options.delays):  # bad input need not wait
            problem = read(source, delays=options.delays)
            split(source, problem, first_routes(problem), options.areas, job.size)
        report(Progress(Stage.COMPILING))
    # The compiler looks at no flag.
    with stop.calling(interrupt) if compiling else nullcontext():
        link = job.start()
    report(Progress(Stage.READING))
    return link


def _status(step: Step) -> Status:
    if step.deadlock is not None:
        return Status.INFEASIBLE
    if step.value is None:
        return Status.UNKNOWN
    return Status.OPTIMAL if step.value == step.bound else Status.FEASIBLE
