import contextlib
import io
import logging
import sys
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

import twinsea
from tests.support.real import YEARS, real
from twinsea.cli import app
from twinsea.simulate.deployment import simulate

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@dataclass(frozen=True)
class Outcome:
    status: int
    text: str


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Call the command in this process, from an empty folder. Any error but twinsea's own fails the test."""
    monkeypatch.chdir(tmp_path)

    def call(*words):
        output, log = io.StringIO(), logging.getLogger("twinsea")
        with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
            try:
                app(list(map(str, words)))
            except SystemExit as end:
                return Outcome(end.code, output.getvalue())
            except twinsea.TwinseaError as error:
                print(error, file=sys.stderr)
                return Outcome(error.exit_status, output.getvalue())
            finally:
                log.handlers, log.propagate = [], True

    return call


@pytest.fixture(scope="session")
def simulated_files(tmp_path_factory):
    """Twelve simulated days of AWAC bursts, in two monthly files. Tests must not change them."""
    folder = tmp_path_factory.mktemp("simulated")
    simulate(folder, twinsea.Config(simulation={"kind": "awac", "start": "2018-01-26", "days": 12}))
    return folder


@pytest.fixture(scope="session")
def simulated_run(simulated_files, tmp_path_factory):
    out = tmp_path_factory.mktemp("run")
    return twinsea.run({"input": {"paths": simulated_files}, "out": out, "report": {"enabled": False}})


@pytest.fixture(scope="session", params=YEARS)
def real_run(request, tmp_path_factory):
    paths, out = real(f"ndbc/{request.param}.txt.gz"), tmp_path_factory.mktemp("real")
    return twinsea.run(
        {"name": request.param, "input": {"paths": paths}, "out": out, "report": {"enabled": False}}
    )
