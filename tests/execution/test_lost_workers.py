"""Pools of processes give every result and leave nothing behind, whenever a worker is killed."""

import os
import subprocess
import sys

import pytest

POOLS = [
    "SpawnedPool",
    pytest.param(
        "ForkedPool", marks=pytest.mark.skipif(sys.platform != "linux", reason="forks on Linux alone")
    ),
]
# The results are large and take no work, so a worker is nearly always handing one over.
LARGE_RESULTS = """
import contextlib, functools, multiprocessing, operator, sys
from twinsea.execution import pools, process

process.set_up_for_command()
COUNT, SIZE = 60, 1_000_000
calls = {number: functools.partial(operator.mul, bytes([number]), SIZE) for number in range(COUNT)}
for _ in range(3):
    numbers = []
    with contextlib.closing(getattr(pools, sys.argv[1])(2)) as pool:
        for number, result in pool.start(calls):
            assert result == bytes([number]) * SIZE
            numbers.append(number)
            workers = multiprocessing.active_children()
            if len(numbers) == COUNT // 2 and sys.argv[2] == "kill":
                for worker in workers:
                    worker.kill()
                print("killed", len(workers))
    assert sorted(numbers) == list(range(COUNT))
"""
NO_ROOM = {
    "full": "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))",
    "absent": "import os, tempfile; tempfile.tempdir = os.environ['TMPDIR'] + '/absent'",
}


def large_results(pool, fate, temporary_folder, before=""):
    return subprocess.run(
        [sys.executable, "-B", "-c", before + LARGE_RESULTS, pool, fate],
        capture_output=True,
        text=True,
        env=os.environ | {"TMPDIR": str(temporary_folder)},
        timeout=60,
    )


@pytest.mark.parametrize("pool", POOLS)
def test_a_worker_that_is_killed_as_it_answers_does_not_hang_the_run(pool, tmp_path):
    done = large_results(pool, "kill", tmp_path)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("killed 2") == 3
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("pool", POOLS)
@pytest.mark.parametrize("folder", NO_ROOM)
def test_results_arrive_without_room_in_the_temporary_folder(pool, folder, tmp_path):
    done = large_results(pool, "live", tmp_path, before=NO_ROOM[folder])
    assert done.returncode == 0, done.stderr
    assert not list(tmp_path.iterdir())
