"""The command may fork and tune its process. A program that uses the library keeps its own as it was."""

import json
import subprocess
import sys

import pytest

from tests.support import inputs
from tests.support.inputs import save
from tests.support.runs import assert_same_results, command, process

AS_A_LIBRARY = """
import gc, json, os, sys, threading
import netCDF4  # It sets HDF5_PLUGIN_PATH, whoever imports it.
forks = []
os.register_at_fork(before=lambda: forks.append(1))
def state():
    collector = gc.get_threshold(), gc.isenabled(), gc.get_freeze_count()
    return dict(os.environ), collector, threading.active_count()
before = state()

import twinsea
twinsea.fit_systems(twinsea.read(sys.argv[1]))
twinsea.run({"input": {"paths": sys.argv[1]}, "out": sys.argv[2], "engine": {"workers": 2}})
print(json.dumps({"forks": len(forks), "unchanged": state() == before}))
"""
# The tests may have a single core, where nothing would be forked.
TWO_CORES = "import dask.system; dask.system.cpu_count = lambda: 2\n"
COUNTING_FORKS = "import os; os.register_at_fork(before=lambda: print('forked', flush=True))\n"
FAULTS = {
    "no fault": "",
    "no more processes": """
real_fork, forks = os.fork, []
def limited():
    if forks:
        raise BlockingIOError(11, "Resource temporarily unavailable")
    forks.append(1)
    return real_fork()
os.fork = limited
""",
    "a worker is killed": """
import twinsea.execution.pools as pools
def killed(number):
    os.kill(os.getpid(), 9)
pools._call_inherited = killed
""",
}


@pytest.fixture(scope="module")
def by_library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    file = save(folder / "a.wap", inputs.wap())
    done = subprocess.run(
        [sys.executable, "-c", TWO_CORES + AS_A_LIBRARY, file, folder / "out"],
        capture_output=True,
        text=True,
        env={"PATH": "", "HOME": str(folder.home())},
    )
    assert done.returncode == 0, done.stderr
    return file, folder / "out", json.loads(done.stdout)


def figures(out):
    return {path.name: path.read_bytes() for path in out.glob("figures/*")}


def test_the_library_neither_forks_nor_changes_its_process(by_library):
    assert by_library[2] == {"forks": 0, "unchanged": True}


@pytest.mark.skipif(sys.platform != "linux", reason="the command forks on Linux alone")
@pytest.mark.parametrize("fault", FAULTS)
def test_the_command_forks_and_draws_the_same_whatever_befalls_its_workers(by_library, tmp_path, fault):
    file, expected, _ = by_library
    done = process(
        *command(file, tmp_path, "report.enabled=true"), before=TWO_CORES + COUNTING_FORKS + FAULTS[fault]
    )
    assert done.returncode == 0, done.stderr
    assert "forked" in done.stdout
    assert_same_results(tmp_path, expected)
    assert len(figures(tmp_path)) == 2
    assert figures(tmp_path) == figures(expected)


def test_the_command_does_not_fork_while_another_thread_runs(by_library, tmp_path):
    thread = "import threading; threading.Thread(target=threading.Event().wait, daemon=True).start()"
    done = process(
        *command(by_library[0], tmp_path, "report.enabled=true"), before=TWO_CORES + COUNTING_FORKS + thread
    )
    assert done.returncode == 0, done.stderr
    assert "forked" not in done.stdout
