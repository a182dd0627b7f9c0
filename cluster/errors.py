"""The errors of a run whose input was fine."""

import os
import traceback
from pathlib import Path


class RunError(Exception):
    """The run failed. The message says where and why."""


class LostRankError(RunError):
    """A rank was killed, is stopped or silent, or has failed. Others could do its work."""


class LostCoordinatorError(RunError):
    """On a dispatcher rank, which has to tell it because rank 0 cannot."""


class NoMpiError(RunError):
    """This host has no MPI that railcoord can use."""

    def __init__(self, cause: str) -> None:
        super().__init__(
            f"{cause}. Run `pip install 'railcoord[mpich]'`, or load your cluster's MPI module. "
            "Without --ranks or mpiexec, railcoord runs in one process and needs no MPI"
        )


def describe(error: BaseException) -> str:
    """An error in one line, or with its traceback if RAILCOORD_DEBUG is set."""
    from protocol.codec import ProtocolError  # not before it is needed, since it loads numpy

    if os.environ.get("RAILCOORD_DEBUG"):
        return "".join(traceback.format_exception(error))
    if isinstance(error, RunError | ProtocolError | OSError):
        return str(error)
    if isinstance(error, KeyboardInterrupt):
        return "interrupted before the search began"
    if isinstance(error, MemoryError):
        return "out of memory"
    frames = traceback.extract_tb(error.__traceback__)
    place = f" at {Path(frames[-1].filename).name}:{frames[-1].lineno}" if frames else ""
    return f"internal error{place}: {type(error).__name__}: {error}"
