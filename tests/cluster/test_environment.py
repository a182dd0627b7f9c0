import pytest

from cluster.environment import Launch, current_launch

SLURM_STEP = {"SLURM_PROCID": "1", "SLURM_STEP_NUM_TASKS": "8", "SLURM_LOCALID": "1"}


@pytest.mark.parametrize(
    ("environ", "launch"),
    [
        ({}, None),
        ({"SLURM_PROCID": "0", "SLURM_NTASKS": "8"}, None),  # the batch script itself
        (SLURM_STEP, None),  # srun without MPI runs independent tasks
        ({"PMI_RANK": "", "PMI_SIZE": "many"}, None),
        ({"PMI_RANK": "0", "PMI_SIZE": "1"}, Launch(0, 1, True)),
        ({"PMI_RANK": "4", "PMI_SIZE": "6", "MPI_LOCALRANKID": "0"}, Launch(4, 6, True)),
        ({"OMPI_COMM_WORLD_RANK": "2", "OMPI_COMM_WORLD_SIZE": "3"}, Launch(2, 3, False)),
        ({"PMIX_RANK": "1", **SLURM_STEP}, Launch(1, 8, False)),
        ({"PMI_RANK": "5", "PMI_SIZE": "32", **SLURM_STEP}, Launch(5, 32, False)),
    ],
)
def test_the_launcher_is_read_from_the_environment(environ, launch):
    assert current_launch(environ) == launch
