"""No engine, chunk size or order of files changes a result."""

import contextlib
import functools
import multiprocessing
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

import twinsea
from tests.support.runs import assert_same_results, command, process, run, wait_for
from twinsea.execution.cluster import _submit_jobs
from twinsea.execution.cores import allocated_cores

IMPATIENT = {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "3s"}


@contextlib.contextmanager
def cluster(folder, workers):
    """A real scheduler and worker processes, on loopback."""
    from distributed import Client

    file, processes = folder / "scheduler.json", []
    common = (
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        file,
    )
    try:
        for words in (("scheduler", "--port", "0"), *[("worker", "--nthreads", "1", "--no-nanny")] * workers):
            processes.append(
                subprocess.Popen(
                    [sys.executable, "-m", "dask", *words, *common],
                    stderr=subprocess.DEVNULL,
                    cwd=folder,
                    env=os.environ | IMPATIENT,
                )
            )
        with Client(scheduler_file=str(file), timeout=60, set_as_default=False) as client:
            wait_for(lambda: len(client.nthreads()) == workers)
            yield {"kind": "distributed", "address": client.scheduler.address}, processes[1:]
    finally:
        for started in processes:
            started.kill()
            started.wait()


def once_reading(action):
    """A progress callback that acts when the first of many read tasks has finished."""
    act = functools.cache(action)
    return lambda stage, done, total: stage == "ingest" and done == 1 and act()


def sliced(files, out, **engine):
    return {
        "input": {"paths": files},
        "out": out,
        "report": {"enabled": False},
        "engine": {"slice_megabytes": 0.2} | engine,
    }


@pytest.mark.parametrize(
    "engine",
    [
        {"workers": 1, "chunk_records": 17, "slice_megabytes": 0.3},
        {"workers": 5, "chunk_records": 100, "slice_megabytes": 1.234567},
    ],
    ids=str,
)
def test_threads_chunks_and_file_order(simulated_files, simulated_run, tmp_path, engine):
    run(
        sorted([*simulated_files.glob("*.wpr"), *simulated_files.glob("*wind*")], reverse=True),
        tmp_path,
        engine=engine,
    )
    assert_same_results(tmp_path, simulated_run.out)


def test_intervals_do_not_depend_on_the_chunks(simulated_run, tmp_path):
    for size in (23, 2000):
        run(
            simulated_run.out,
            tmp_path / str(size),
            engine={"chunk_records": size},
            fit={"intervals": True, "interval_trials": 50},
        )
    assert_same_results(tmp_path / "23", tmp_path / "2000")


def test_processes_even_if_one_is_lost(simulated_files, simulated_run, tmp_path, caplog):
    lose_one = once_reading(lambda: os.kill(multiprocessing.active_children()[0].pid, signal.SIGKILL))
    twinsea.run(sliced(simulated_files, tmp_path, kind="processes", workers=2), progress=lose_one)
    assert "a worker process was lost" in caplog.text
    assert_same_results(tmp_path, simulated_run.out)


def test_a_scheduler_with_all_its_workers_then_fewer_then_none(simulated_files, simulated_run, tmp_path):
    with cluster(tmp_path, 2) as (engine, workers):
        twinsea.run(sliced(simulated_files, tmp_path / "whole", **engine))
        assert_same_results(tmp_path / "whole", simulated_run.out)

        twinsea.run(
            sliced(simulated_files, tmp_path / "one lost", **engine), progress=once_reading(workers[0].kill)
        )
        assert_same_results(tmp_path / "one lost", simulated_run.out)

        config = sliced(simulated_files, tmp_path / "all lost", **engine, worker_timeout=2)
        with pytest.raises(twinsea.TwinseaError, match=r"engine\.worker_timeout"):
            twinsea.run(config, progress=once_reading(workers[1].kill))
    assert not list((tmp_path / "all lost").glob("[!.]*"))
    assert (
        twinsea.run(sliced(simulated_files, tmp_path / "all lost")).summary["stages"]["ingest"]["reused"] >= 1
    )
    assert_same_results(tmp_path / "all lost", simulated_run.out)


def test_threads_survive_numbas_workqueue_layer(simulated_files, simulated_run, tmp_path):
    done = process(
        *command(simulated_files, tmp_path, "engine.workers=4"), env={"NUMBA_THREADING_LAYER": "workqueue"}
    )
    assert done.returncode == 0, done.stderr
    assert_same_results(tmp_path, simulated_run.out)


def test_runs_in_several_threads_of_one_program(simulated_files, simulated_run, tmp_path):
    with ThreadPoolExecutor(2) as pool:
        for results in pool.map(lambda name: run(simulated_files, tmp_path / name), "ab"):
            assert_same_results(results.out, simulated_run.out)


@pytest.mark.parametrize("variable", ["SLURM_CPUS_PER_TASK", "NCPUS"])
def test_cores_come_from_the_jobs_allocation(monkeypatch, variable):
    monkeypatch.setattr("dask.system.cpu_count", lambda: 64)
    monkeypatch.setattr(os, "environ", {variable: "3"})
    assert allocated_cores() == 3


def test_pbs_gets_a_job_script_and_its_refusal_is_an_error(simulated_files, tmp_path, monkeypatch):
    qsub = tmp_path / "qsub"
    qsub.write_text(f'#!/bin/sh\ncp "$1" "{tmp_path}/script"\necho "Unknown queue" >&2\nexit 1\n')
    qsub.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    with pytest.raises(twinsea.TwinseaError, match="Unknown queue"):
        run(
            simulated_files,
            tmp_path / "out",
            engine={"kind": "pbs", "host": "127.0.0.1", "queue": "waves", "cores": 3, "worker_timeout": 10},
        )
    assert all(
        words in (tmp_path / "script").read_text()
        for words in ("#PBS -q waves", "ncpus=3", "tcp://127.0.0.1:")
    )


def test_jobs_are_still_submitted_if_distributed_loses_its_private_method():
    asked = {}
    _submit_jobs(SimpleNamespace(scale=asked.update), 3)
    assert asked == {"jobs": 3}
