"""Workers on a cluster: those of an existing dask scheduler, or batch jobs that dask-jobqueue submits."""

import contextlib
import logging
import shlex
import sys
import time
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from pathlib import Path
from typing import Any

from twinsea.config.settings import Engine
from twinsea.core.errors import ConfigError, TwinseaError
from twinsea.execution.pools import Calls, Results, submit_all

_CONNECT_SECONDS = 30
_SECONDS_BETWEEN_CHECKS = 1.0
_LOOPBACK = ("127.0.0.1", "localhost")


class ClusterPool:
    """Calls and results must pickle. The scheduler gives the work of a lost worker to another."""

    def __init__(self, settings: Engine, state_folder: Path) -> None:
        self._settings = settings
        with contextlib.ExitStack() as resources:
            self._client = _connect(settings, state_folder, resources)
            self._resources = resources.pop_all()

    def start(self, calls: Calls) -> Results:
        # Not `pure`, or dask would take two calls that pickle alike for one.
        return self._as_finished(submit_all(self._client.get_executor(pure=False), calls))

    def close(self) -> None:
        self._resources.close()

    def _as_finished(self, futures: dict[Future[Any], int]) -> Results:
        from distributed import KilledWorker

        try:
            while futures:
                for future in self._wait_for_some(futures):
                    yield futures.pop(future), future.result()
        except (KilledWorker, CancelledError, OSError) as error:
            raise TwinseaError(f"the cluster failed: {error}") from None

    def _wait_for_some(self, futures: dict[Future[Any], int]) -> set[Future[Any]]:
        """The futures that finish next. It waits for as long as the cluster has a worker."""
        patience = self._settings.worker_timeout
        last_worker_seen = time.monotonic()
        while time.monotonic() - last_worker_seen <= patience:
            finished, _ = wait(futures, min(_SECONDS_BETWEEN_CHECKS, patience / 2), FIRST_COMPLETED)
            if finished:
                return finished
            if self._client.nthreads():
                last_worker_seen = time.monotonic()
        raise TwinseaError(f"no worker was there for {patience:g} s (engine.worker_timeout)")


def _connect(settings: Engine, state_folder: Path, resources: contextlib.ExitStack) -> Any:
    """A dask client. Closing `resources` closes it, and cancels any batch jobs."""
    try:
        from distributed import Client

        if settings.kind == "distributed":
            scheduler = settings.address
        else:
            scheduler = resources.enter_context(_queue_cluster(settings, state_folder))
            resources.callback(_forget_refused_jobs, scheduler)
            _submit_jobs(scheduler, settings.workers or 1)
        timeout = min(_CONNECT_SECONDS, settings.worker_timeout)
        return resources.enter_context(Client(scheduler, timeout=timeout, set_as_default=False))
    except ImportError as error:
        raise ConfigError(f"engine.kind {settings.kind} needs twinsea's `cluster` extra ({error})") from None
    except (OSError, RuntimeError, ValueError) as error:
        raise TwinseaError(f"engine.kind {settings.kind} did not start: {error}") from None


def _queue_cluster(settings: Engine, state_folder: Path) -> Any:
    """A scheduler in this process, for workers on Slurm or PBS. It has no jobs yet."""
    from dask_jobqueue import PBSCluster, SLURMCluster

    scheduler_options = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    if settings.host:
        scheduler_options["host"] = settings.host
    worker_arguments = ["--no-dashboard"]
    if settings.host and settings.host in _LOOPBACK:
        worker_arguments += ["--host", settings.host]
    log_folder = str(state_folder.resolve() / "logs")
    # The path goes into the job script unquoted, so only one that needs no quotes may.
    needs_quotes = shlex.quote(log_folder) != log_folder

    cluster_type = SLURMCluster if settings.kind == "slurm" else PBSCluster
    return cluster_type(
        job_name="twinsea",
        cores=settings.cores,
        processes=1,
        memory=settings.memory,
        walltime=settings.walltime,
        queue=settings.queue,
        account=settings.account,
        interface=settings.interface,
        python=shlex.quote(sys.executable),
        log_directory=None if needs_quotes else log_folder,
        scheduler_options=scheduler_options,
        worker_extra_args=worker_arguments,
        silence_logs=logging.ERROR,
    )


def _submit_jobs(cluster: Any, count: int) -> None:
    """Submit the workers' jobs, and raise at once if the queue refuses them.

    The public `scale` submits in the background, where a refusal goes unheard until `worker_timeout`. So it
    is used only if distributed no longer has the private method that waits.
    """
    if not all(hasattr(cluster, name) for name in ("_correct_state", "worker_spec", "new_worker_spec")):
        cluster.scale(jobs=count)
        return
    for _ in range(count):
        cluster.worker_spec.update(cluster.new_worker_spec())
    cluster.sync(cluster._correct_state)


def _forget_refused_jobs(cluster: Any) -> None:
    """Closing a cluster fails on a job that never started, unless that is marked as failed and taken out."""
    with contextlib.suppress(ImportError, AttributeError):  # Another version may keep its jobs otherwise.
        from distributed.core import Status

        for name, job in list(cluster.workers.items()):
            if job.job_id is None:
                job.status = Status.failed
                del cluster.workers[name]
