"""`solve(ranks=N)`: hands the job to new MPI ranks, and follows what their rank 0 reports.

The order goes in a file, because launchers forward little input. Reports come back as marked
lines on standard output, among whatever the MPI library prints.
"""

import base64
import signal
import subprocess
import tempfile
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from os import fspath
from pathlib import Path

from cluster.errors import RunError
from cluster.launcher import launch
from protocol.codec import Codec
from railcoord.options import Options
from railcoord.outcome import REPORTS, Failure, Report, result_or_raise
from railcoord.outputs import Outputs
from railcoord.reading import Source, files_among, is_stream, read
from railcoord.result import OnProgress, Progress, Result
from railcoord.signals import StopFlag, interrupt
from scenarios.checker import check
from scenarios.imposed.constraints_csv import read_constraints
from scenarios.plan_record import SearchRecord
from scenarios.problem import Problem

_MARK = b"railcoord-report:"


@dataclass(frozen=True)
class Order:
    """Has a problem, or else its path."""

    problem: Problem | None
    path: str
    options: Options


ORDERS: Codec[Order] = Codec(Order)


def report_line(report: Report) -> bytes:
    return _MARK + base64.b64encode(REPORTS.encode(report)) + b"\n"


def solve_on_new_ranks(
    source: Source, options: Options, ranks: int, stop: StopFlag, report: OnProgress
) -> Result:
    outputs = Outputs.of(options)
    outputs.require_writable(files_among(source, *options.tables))
    options = _with_sheets_loaded(options)
    if outputs.has_stream:
        problem = read(source, delays=options.delays)
        outputs.require_fitting(source, problem)
        quiet = replace(options, output=None, timetable=None, delays=None, write_scenario=None)
        result = solve_on_new_ranks(problem, quiet, ranks, stop, report)
        if result.blockade_plan is not None:
            from railcoord.blockade.outputs import release
            from scenarios.blockade.building import blockade_problem, source_of

            own = source_of(problem)
            release(own, blockade_problem(own), result.blockade_plan, result.history, outputs)
        if result.plan is not None:
            imposed = read_constraints(options.impose, problem)
            search = result.objective, result.routes_fixed, result.areas, result.history
            record = SearchRecord.of(*search, imposed, result.plan.profiles is not None)
            outputs.write(problem, result.plan, check(problem, result.plan), record)
        return result
    with tempfile.TemporaryDirectory(prefix="railcoord-") as folder:
        order = Path(folder, "order")
        order.write_bytes(ORDERS.encode(_order(source, options)))
        with launch(ranks, "railcoord.launched", [str(order)]) as mpiexec:
            return result_or_raise(_follow(mpiexec, stop, report))


def _with_sheets_loaded(options: Options) -> Options:
    """Only this process could read them from a pipe."""
    division, impose = options.division.sheet, options.impose
    choice = replace(options.division, sheet=division.loaded() if division else None)
    return replace(options, division=choice, impose=impose.loaded() if impose else None)


def _order(source: Source, options: Options) -> Order:
    inputs = files_among(source, options.delays)
    is_ours = any(is_stream(path) or fspath(path).startswith("/dev/") for path in inputs)
    if isinstance(source, Problem) or is_ours:
        return Order(read(source, delays=options.delays), "", replace(options, delays=None))
    return Order(None, fspath(source), options)


def _follow(mpiexec: subprocess.Popen[bytes], stop: StopFlag, report: OnProgress) -> Report:
    """Passes progress up and signals down until mpiexec has ended, and returns the outcome."""
    other_lines: deque[str] = deque(maxlen=8)
    reports = _reports(mpiexec, other_lines)
    # Until they have reported, the ranks would die of a signal rather than catch it.
    with stop.calling(interrupt):
        latest = next(reports, None)
    with stop.calling(lambda: mpiexec.send_signal(signal.SIGUSR1)):
        while isinstance(latest, Progress):
            report(latest)
            latest = next(reports, None)
    if isinstance(latest, Failure):
        return latest  # without waiting for ranks that may never end
    deque(reports, maxlen=0)
    code = mpiexec.wait()
    if latest is None:
        said = "".join(f"\n  {line}" for line in other_lines)
        raise RunError(f"the MPI ranks ended without a result, with exit code {code}{said}")
    return latest


def _reports(mpiexec: subprocess.Popen[bytes], other_lines: deque[str]) -> Iterator[Report]:
    assert mpiexec.stdout is not None
    for line in mpiexec.stdout:
        before, mark, payload = line.partition(_MARK)
        if text := before.decode(errors="replace").strip("=- \n"):
            other_lines.append(text)
        if mark and line.endswith(b"\n"):
            yield REPORTS.decode(base64.b64decode(payload))
