"""Open MPI and Slurm are imitated here, by the variables that they set."""

import os
import subprocess
import time
from contextlib import suppress

import psutil
import pytest
from support import BIN, cli, command, plain, stored, write

pytestmark = pytest.mark.slow  # each test starts processes

PMIX = {"PMIX_NAMESPACE": "job.1", "PMIX_RANK": "1"}
OPEN_MPI_5 = PMIX | {"PRTE_LAUNCHED": "1", "PMIX_VERSION": "5.0.11"}
SECOND_TASK = {"SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": "1"}


@pytest.fixture
def path(tmp_path):
    return write(plain(90), tmp_path / "a.toml")


@pytest.mark.parametrize(
    ("rank", "more"), [("0", {}), ("0", OPEN_MPI_5), ("1", OPEN_MPI_5 | SECOND_TASK)]
)
def test_open_mpi_s_launcher_is_refused_in_our_words_on_any_rank(tmp_path, path, rank, more):
    foreign = os.environ | {"OMPI_COMM_WORLD_SIZE": "2", "OMPI_COMM_WORLD_RANK": rank} | more
    told = cli("run", path, "-o", tmp_path / "out", env=foreign, status=1).stderr
    assert told.startswith("error: 2 processes")
    assert str(BIN / "mpirun") in told
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "variables",
    [SECOND_TASK, SECOND_TASK | PMIX, OPEN_MPI_5 | {"OMPI_COMM_WORLD_SIZE": "1"}],
    ids=["srun --mpi=none", "srun --mpi=pmix", "one process of Open MPI"],
)
def test_a_task_that_is_alone_runs_and_speaks(tmp_path, path, variables):
    done = cli("run", path, "-o", tmp_path / "out", env=os.environ | variables)
    assert "The specimen" in done.stdout
    assert stored(tmp_path / "out")["ranks"] == 1


@pytest.mark.parametrize("more", [{}, {"PMI_SIZE": "2", "PMI_RANK": "1"}])
def test_a_later_task_of_srun_does_its_work_and_tells_its_errors(tmp_path, more):
    options = {"env": os.environ | SECOND_TASK | more, "cwd": tmp_path}
    cli("init", "element", **options)
    assert "element.toml exists" in cli("init", "element", status=2, **options).stderr


def test_the_first_task_of_srun_says_that_the_tasks_are_not_joined(path):
    first = os.environ | SECOND_TASK | {"SLURM_PROCID": "0"}
    assert "each runs on its own" in cli("check", path, env=first).stderr


def test_our_mpirun_inside_a_step_of_slurm_is_one_job(tmp_path, path):
    done = cli("run", path, "-o", tmp_path / "out", ranks=2, env=os.environ | SECOND_TASK | PMIX)
    assert done.stdout.count("The specimen") == 1
    assert stored(tmp_path / "out")["ranks"] == 2


def test_a_rank_that_waits_for_mpi_to_start_answers_sigterm(path):
    def is_starting_mpi(process):
        with suppress(psutil.Error):
            return any("mpi4py/MPI." in each.path for each in process.memory_maps())

    late = [":", "-n", "1", "sleep", "600"]  # a rank that never joins
    with psutil.Popen([BIN / "mpirun", "-n", "1", *command("check", path), *late]) as launcher:
        while not any(map(is_starting_mpi, family := launcher.children(recursive=True))):
            assert launcher.poll() is None
            time.sleep(0.05)
        time.sleep(1)
        try:
            launcher.terminate()
            launcher.wait(60)
        finally:
            for member in family:
                with suppress(psutil.NoSuchProcess):
                    member.kill()


def test_ranks_with_different_cases_are_refused_and_not_given_the_first(tmp_path, path):
    other = write(plain(0), tmp_path / "b.toml")
    launcher = [BIN / "mpirun", "-n", "1", *command("run", path), ":", "-n", "1"]
    done = subprocess.run(
        [*launcher, *command("run", other)], cwd=tmp_path, capture_output=True, timeout=120
    )
    assert (done.returncode, done.stderr.count(b"different commands")) == (2, 1)
    assert not list(tmp_path.glob("*-results"))
