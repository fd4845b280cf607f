"""The scripts in configs/ and the jobqueue engine, on a real Slurm. Run with `make test-slurm`."""

import json
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from tests.support.real import PROJECT
from tests.support.runs import assert_same_results, run, wait_for
from tests.support.slurm import missing_programs, one_node_cluster

pytestmark = pytest.mark.slurm


@pytest.fixture(scope="module", autouse=True)
def ports():
    if missing_programs():
        pytest.fail(f"needs {', '.join(missing_programs())}: on Debian, the packages slurm-wlm and munge")
    with one_node_cluster() as (environment, ports), pytest.MonkeyPatch.context() as patch:
        for name, value in (
            environment | {"TWINSEA": str(Path(sys.executable).with_name("twinsea"))}
        ).items():
            patch.setenv(name, value)
        yield ports


def station(folder, name, files):
    settings = {"input": {"paths": str(files)}, "out": f"results/{name}", "report": {"enabled": False}}
    (folder / f"{name}.yaml").write_text(json.dumps(settings))
    return f"{name}.yaml"


def submit(folder, script, *arguments, options=()):
    words = ["sbatch", "--wait", *options, PROJECT / "configs" / script, *arguments]
    return subprocess.run(words, cwd=folder, timeout=240).returncode


def test_the_daemons_listen_on_loopback_only(ports):
    listening = [connection.laddr for connection in psutil.net_connections() if connection.status == "LISTEN"]
    assert sorted((at.port, at.ip) for at in listening if at.port in ports) == [
        (port, "127.0.0.1") for port in sorted(ports)
    ]


def test_one_station_as_a_job(simulated_files, simulated_run, tmp_path):
    name = "a b; $(touch x)"
    assert submit(tmp_path, "year.sbatch", station(tmp_path, name, simulated_files)) == 0
    assert_same_results(tmp_path / "results" / name, simulated_run.out)
    assert not (tmp_path / "x").exists()


def test_an_array_of_stations_of_which_one_fails(simulated_files, simulated_run, tmp_path):
    stations = [
        station(tmp_path, name, files)
        for name, files in (("a", simulated_files), ("b", "absent"), ("c", simulated_files))
    ]
    assert submit(tmp_path, "stations.sbatch", *stations, options=["--array=1-3"]) == 2
    for name in "ac":
        assert_same_results(tmp_path / "results" / name, simulated_run.out)


def test_workers_started_through_the_queue(simulated_files, simulated_run, tmp_path):
    engine = {
        "kind": "slurm",
        "host": "127.0.0.1",
        "workers": 2,
        "cores": 1,
        "memory": "2GB",
        "slice_megabytes": 1,
        "worker_timeout": 120,
    }
    run(simulated_files, tmp_path, engine=engine)
    assert_same_results(tmp_path, simulated_run.out)
    assert len(list(tmp_path.glob(".twinsea/logs/*.err"))) == 2
    wait_for(lambda: not subprocess.check_output(["squeue", "--noheader"]))
