"""Starts MPI. Importing this module loads the library and joins the launcher's other ranks."""

from functools import cache

from cluster.environment import Launch
from cluster.errors import NoMpiError
from scenarios.errors import InputError

__all__ = ["MPI", "abort_at_exit", "communicator", "library_name"]

try:
    from mpi4py import MPI
except (ImportError, RuntimeError) as error:
    raise NoMpiError("mpi4py finds no MPI library") from error


def library_name() -> str:
    name, version = MPI.get_vendor()
    return f"{name} {'.'.join(map(str, version))}"


@cache
def communicator(launch: Launch) -> MPI.Intracomm:
    """All ranks, on a communicator of our own, so that a caller's messages never meet ours."""
    size = MPI.COMM_WORLD.Get_size()
    if size != launch.size:
        raise InputError(
            f"the launcher started {launch.size} ranks, but {library_name()} sees {size}: the "
            "launcher belongs to another MPI. Use --ranks, or the mpiexec of that library. To use "
            "the launcher's own MPI instead, run `pip uninstall mpich` and load that MPI's module"
        )
    return MPI.COMM_WORLD.Dup()


def abort_at_exit() -> None:
    """Ends all ranks when this one exits. The orderly way would wait for a lost rank for ever."""
    from mpi4py.run import set_abort_status

    set_abort_status(1)
