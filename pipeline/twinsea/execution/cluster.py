"""Engines on a cluster: an existing dask.distributed scheduler, or one with workers from dask-jobqueue."""

import contextlib
import logging
import shlex
import sys
import time
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any

from twinsea.config.settings import Engine
from twinsea.core.errors import ConfigError, TwinseaError
from twinsea.execution.local import Calls, Receiver, as_tasks

_POLL_SECONDS = 0.02
_CONNECT_SECONDS = 30


class ClusterEngine:
    def __init__(self, settings: Engine, state: Path) -> None:
        self._settings, self._resources = settings, contextlib.ExitStack()
        try:
            from distributed import Client

            target = settings.address if settings.kind == "distributed" else self._start_jobs(state)
            timeout = min(_CONNECT_SECONDS, settings.worker_timeout)
            self._client: Any = self._resources.enter_context(
                Client(target, timeout=timeout, set_as_default=False)
            )
        except BaseException as error:
            self.close()
            if isinstance(error, ImportError):
                raise ConfigError(
                    f"engine.kind {settings.kind} needs twinsea's `cluster` extra ({error})"
                ) from None
            if isinstance(error, OSError | RuntimeError | ValueError):
                raise TwinseaError(f"engine.kind {settings.kind} did not start: {error}") from None
            raise

    def run(self, calls: Calls, receive: Receiver) -> None:
        from distributed import KilledWorker, as_completed

        patience, left = self._settings.worker_timeout, len(calls)
        try:
            finished = as_completed(
                self._client.compute(as_tasks(calls), optimize_graph=False), loop=self._client.loop
            )
            last_sign = time.monotonic()
            while left:
                batch = finished.next_batch(block=False)
                for future in batch:
                    receive(*future.result(patience))
                left -= len(batch)
                if batch or (time.monotonic() - last_sign > min(1, patience / 2) and self._client.nthreads()):
                    last_sign = time.monotonic()
                elif time.monotonic() - last_sign > patience:
                    raise TimeoutError
                else:
                    time.sleep(_POLL_SECONDS)
        except TimeoutError:
            raise TwinseaError(f"no worker was there for {patience:g} s (engine.worker_timeout)") from None
        except (KilledWorker, CancelledError, OSError) as error:
            raise TwinseaError(f"the cluster failed: {error}") from None

    def close(self) -> None:
        self._resources.close()

    def _start_jobs(self, state: Path) -> Any:
        from dask_jobqueue import PBSCluster, SLURMCluster

        settings = self._settings
        logs = state.resolve() / "logs"
        cluster = (SLURMCluster if settings.kind == "slurm" else PBSCluster)(
            job_name="twinsea",
            cores=settings.cores,
            processes=1,
            memory=settings.memory,
            walltime=settings.walltime,
            queue=settings.queue,
            account=settings.account,
            interface=settings.interface,
            python=shlex.quote(sys.executable),
            # The path goes into the job script unquoted, so only a plain one may.
            log_directory=str(logs) if shlex.quote(str(logs)) == str(logs) else None,
            scheduler_options={"dashboard": False, "dashboard_address": "127.0.0.1:0"}
            | ({"host": settings.host} if settings.host else {}),
            worker_extra_args=["--no-dashboard", *(["--host", settings.host] * _is_loopback(settings.host))],
            silence_logs=logging.ERROR,
        )
        self._resources.enter_context(cluster)
        # Not `scale`, which submits in the background, where a refusal by the queue goes unheard.
        for _ in range(settings.workers or 1):
            cluster.worker_spec.update(cluster.new_worker_spec())
        self._resources.callback(_write_off_refused, cluster)
        cluster.sync(cluster._correct_state)
        return cluster


def _write_off_refused(cluster: Any) -> None:
    """Closing a cluster fails on a job that never started, unless it is marked so."""
    from distributed.core import Status

    for name, job in list(cluster.workers.items()):
        if job.job_id is None:
            job.status = Status.failed
            del cluster.workers[name]


def _is_loopback(host: str | None) -> bool:
    return host in {"127.0.0.1", "localhost"}
