"""`solve --ranks` goes on by itself."""

import os
import signal
from pathlib import Path

from tests.faults.jobs import RAISE, solving, until, with_ranks


def lose(job, rank, fault):
    """Returns when the old ranks have gone, and the search has saved again."""
    old = job.pid_of(0)
    job.harm(rank, fault)
    until(lambda: job.pid_of(0) != old, 10)
    job.await_save()


def test_new_ranks_take_over_and_at_last_one_process(crowd, tmp_path):
    with solving(crowd, tmp_path, with_ranks(2)) as job:
        lose(job, 1, signal.SIGSTOP)
        lose(job, 1, RAISE)
        lose(job, 0, signal.SIGKILL)
        job.process.terminate()
        assert job.end(5) == 0
    summary = job.summary()
    stopped, failed, killed = summary["lost_ranks"]
    assert stopped.endswith("rank 1 is stopped")
    assert "rank 1 failed" in failed
    assert "the points are frozen" in failed
    assert killed.endswith("a rank was killed")
    assert (summary["ranks"], summary["interrupted"]) == (1, True)


def test_the_time_limit_covers_all_ranks_and_no_file_is_needed(crowd, tmp_path):
    with solving(crowd, tmp_path, with_ranks(2), limit=4, saves=False) as job:
        job.harm(1, signal.SIGKILL)
        assert job.end() == 0
    summary = job.summary()
    assert (len(summary["lost_ranks"]), summary["interrupted"]) == (1, False)
    assert summary["seconds"] > 3


def test_ctrl_c_while_the_coordinator_is_stopped_gives_its_best_plan(crowd, tmp_path):
    with solving(crowd, tmp_path, with_ranks(2)) as job:
        job.harm(0, signal.SIGSTOP)
        job.plan.unlink()
        os.killpg(job.process.pid, signal.SIGINT)
        assert job.end(5) == 0
    summary = job.summary()
    assert summary["lost_ranks"][0].endswith("rank 0 is stopped")
    assert summary["interrupted"]


def test_a_bound_is_not_carried_over_to_a_changed_problem(crowd, tmp_path):
    with solving(crowd, tmp_path, with_ranks(2)) as job:
        Path(crowd).write_text(Path(crowd).read_text() + "\n")
        job.harm(1, signal.SIGKILL)
        assert job.end(5) == 1
    assert "a rank was killed; the input has changed" in job.err


def test_ranks_end_with_a_killed_parent_even_if_they_are_silent(crowd, tmp_path):
    with solving(crowd, tmp_path, with_ranks(2)) as job:
        for rank in (0, 1):
            job.harm(rank, signal.SIGSTOP)
        job.process.kill()
        assert job.end(5) == -signal.SIGKILL


def test_a_damaged_answer_is_an_error(crowd, tmp_path):
    with solving(crowd, tmp_path, with_ranks(2), SABOTAGE="damage") as job:
        job.harm(1, RAISE)
        assert job.end(5) == 1
    assert "from rank 1, a message is damaged" in job.err
