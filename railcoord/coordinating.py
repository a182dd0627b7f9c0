"""Rank 0's part of a solve: file, problem, areas, search, plan, checker, file."""

from contextlib import nullcontext

import numpy as np

from cluster.job import Job
from cluster.placement import busy_seconds
from cluster.startup import must_compile
from coordinator.line.shape import why_no_line
from coordinator.line.weights import why_too_heavy
from coordinator.methods import Method, Speeds
from coordinator.progress import Findings
from coordinator.rounds import Rounds
from coordinator.task import Task
from protocol.link import Link
from railcoord.blockade.result import blockade_advice
from railcoord.clock import Clock
from railcoord.keeper import PlanKeeper
from railcoord.options import Options
from railcoord.outputs import Outputs
from railcoord.reading import Source, files_among, is_stream, place_of, read
from railcoord.result import OnProgress, Progress, Result, Stage, Status
from railcoord.signals import StopFlag, interrupt
from railcoord.splitting import split
from scenarios.division import Division, divide
from scenarios.errors import InputError
from scenarios.formats import read_start
from scenarios.imposed.binding import Binding
from scenarios.imposed.constraints_csv import read_constraints
from scenarios.problem import Ints, Objective, Problem
from scenarios.route_changes import route_changes
from scenarios.routes import first_routes, has_route_choices

PROGRESS_INTERVAL = 0.1


def coordinate(
    job: Job, source: Source, options: Options, stop: StopFlag, report: OnProgress
) -> Result:
    if options.method is Method.BLOCKADE:
        from railcoord.blockade.solving import solve_blockade

        return solve_blockade(source, options, job.size, stop, report)
    # These load numba, which only a search needs.
    from coordinator.clashing import clashing_rows
    from coordinator.planning import find_plans

    link = _get_ready(job, source, options, stop, report)

    clock = Clock(options.time_limit, stop)
    problem = read(source, delays=options.delays)
    imposed = read_constraints(options.impose, problem)
    read_seconds = clock.seconds()
    clock.reserve(read_seconds)  # checking and writing take no longer than reading
    outputs = Outputs.of(options)
    outputs.require_fitting(source, problem)
    binding = Binding(problem, imposed)
    task = _task(source, binding, options, job.size, clock)
    routes_fixed = has_route_choices(problem) and not task.reroutes
    search = find_plans(task, Rounds(link, clock.should_stop, options.work_limit))

    areas = task.division.areas
    keeper = PlanKeeper(problem, task.objective, areas, routes_fixed, outputs, clock, imposed)
    next_report = PROGRESS_INTERVAL
    try:
        for step in search:
            keeper.offer(binding.from_search(step.plan), step.value, step.bound)
            if (now := clock.seconds()) >= next_report:
                report(Progress(Stage.SEARCHING, now, step.value, step.bound, step.rounds))
                next_report = now + PROGRESS_INTERVAL
    finally:
        keeper.save()
    clashing = clashing_rows(binding, step.deadlock, task.reroutes, clock.should_stop)
    seconds = clock.seconds()
    busy = busy_seconds(link.workload, job.size, seconds)

    report(Progress(Stage.SEARCHING, seconds, step.value, step.bound, step.rounds))
    return Result(
        status=_status(step),
        objective=task.objective,
        value=step.value,
        bound=step.bound,
        routes_fixed=routes_fixed,
        max_delay=keeper.verdict.max_delay if keeper.verdict else None,
        total_delay=keeper.verdict.total_delay if keeper.verdict else None,
        seconds=seconds,
        first_plan_seconds=keeper.first_plan_seconds,
        interrupted=stop.is_set,
        areas=areas,
        ranks=job.size,
        rounds=step.rounds,
        messages=link.traffic.messages,
        bytes=link.traffic.bytes,
        deadlock=step.deadlock,
        route_changes=route_changes(problem, keeper.plan) if keeper.plan else (),
        plan=keeper.plan,
        history=tuple(keeper.history),
        method=task.method.value,
        stuck=step.stuck if _status(step) is Status.UNKNOWN else None,
        branches=step.branches if task.method is Method.CLASSIC else None,
        read_seconds=read_seconds,
        busy_seconds=busy,
        waiting_seconds=tuple(max(0.0, seconds - each) for each in busy),
        parallel_seconds=seconds - link.workload.waited + link.workload.longest,
        imposed=len(imposed),
        clashing_rows=clashing,
        speeds=task.speeds.value,
        horizon=step.horizon,
        advice=blockade_advice(problem, step.deadlock),
    )


def _task(source: Source, binding: Binding, options: Options, ranks: int, clock: Clock) -> Task:
    problem = binding.original
    routes = first_routes(problem)
    start = options.start if options.start_from is None else read_start(problem, options.start_from)
    if start is not None and not np.isin(start.operation, range(problem.operation_count)).all():
        raise InputError("the plan to start from has operations that the problem does not have")
    if options.speeds is not Speeds.FIXED and problem.description is None:
        cause = "speeds need a scenario; a DISPLIB problem has no lengths or signals"
        raise InputError(f"{place_of(source)}{cause}")
    method = options.method
    if method is Method.LINE:
        _require_a_line(source, problem, options.objective or problem.objective)
    own_objective = Objective.MAX_DELAY if method is Method.CLASSIC else problem.objective
    return Task(
        problem=binding.problem,
        objective=options.objective or own_objective,
        routes=routes if binding.problem is problem else first_routes(binding.problem),
        reroutes=has_route_choices(problem)
        and not options.keep_routes
        and method in (Method.LEARNING, Method.LINE),
        division=_division(source, problem, routes, options, ranks),
        searchers=max(1, ranks - 1),
        seed=options.seed,
        start=binding.to_search(start),
        seconds_left=clock.seconds_left,
        method=method,
        static_implications=options.static_implications,
        speeds=options.speeds,
        window=options.window,
    )


def _require_a_line(source: Source, problem: Problem, objective: Objective) -> None:
    if cause := why_no_line(problem):
        hint = "the method line needs stations in a row, and learning takes any railway"
        raise InputError(f"{place_of(source)}{cause}; {hint}")
    if objective is Objective.TOTAL_DELAY and (cause := why_too_heavy(problem)):
        raise InputError(f"{place_of(source)}{cause}")


def _division(
    source: Source, problem: Problem, routes: Ints, options: Options, ranks: int
) -> Division:
    """Some methods see the railway as one area, but a faulty division file is still refused."""
    is_whole, choice = not options.method.is_divided, options.division
    areas = 1 if is_whole and choice.sheet is None else options.areas
    division = split(source, problem, routes, areas, ranks, choice)
    return divide(problem, routes, 1) if is_whole else division


def _get_ready(
    job: Job, source: Source, options: Options, stop: StopFlag, report: OnProgress
) -> Link:
    """All that comes before the clock starts: the kernels are loaded on every rank."""
    inputs = files_among(source, *options.tables)
    Outputs.of(options).require_writable(inputs)
    compiling = must_compile()
    if compiling:
        if not any(map(is_stream, inputs)):  # bad input need not wait
            problem = read(source, delays=options.delays)
            read_constraints(options.impose, problem)
            _division(source, problem, first_routes(problem), options, job.size)
        report(Progress(Stage.COMPILING))
    # The compiler looks at no flag.
    with stop.calling(interrupt) if compiling else nullcontext():
        link = job.start()
    report(Progress(Stage.READING))
    return link


def _status(step: Findings) -> Status:
    if step.deadlock is not None:
        return Status.INFEASIBLE
    if step.plan is None:
        return Status.UNKNOWN
    is_proven = step.value == step.bound and step.plan.profiles is None
    return Status.OPTIMAL if is_proven else Status.FEASIBLE
