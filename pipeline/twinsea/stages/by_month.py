"""Apply the stages to records month by month, so that a new month leaves the others' work in the cache.

One task takes a chunk of records through every stage that is not in the cache. Each stage's result is cached
by itself, so that a changed setting redoes only its own stage and the later ones.
"""

import functools
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array, Columns
from twinsea.core.clock import local_months
from twinsea.core.constant_columns import compacted, constant, is_constant
from twinsea.execution.cache import work_key
from twinsea.execution.cores import allocated_cores
from twinsea.execution.runner import Job, Runner
from twinsea.schema.records import WEATHER_TIME
from twinsea.stages.mapping import labelled, on_all_cores

_ANALYSIS = "analysis"
# Records without spectra take less time to work out than to store, so they go in large tasks, uncached.
_RECORDS_WITHOUT_SPECTRA = 131072


class Stage(NamedTuple):
    name: str
    """As summary.json has it. The kernels that the stage needs are listed under the same name."""
    function: functools.partial[xr.Dataset]
    """It adds variables to records. It is handed its own settings alone, so they make its cache key."""


class _Chunk(NamedTuple):
    rows: slice
    has_spectra: bool


class _StageResult(NamedTuple):
    columns: Columns
    """The variables that the stage added."""
    seconds: float


@dataclass(frozen=True)
class _Task:
    chunk: _Chunk
    keys: list[str]
    """For each stage, the key of its result in the cache. Empty if the chunk is not cached."""
    first_stage: int
    """The place of the first stage that is left to do."""


def apply_by_month(records: xr.Dataset, stages: Sequence[Stage], runner: Runner) -> xr.Dataset:
    """The records, which must be in time order, with the variables that the stages add in turn."""
    # The weather between records belongs to no month, and no stage needs it.
    of_records = records.drop_dims(WEATHER_TIME, errors="ignore")
    chunks = list(_chunks(records, runner.settings.chunk_records))
    if any(chunk.has_spectra for chunk in chunks):
        runner.compile_ahead(stage.name for stage in stages)
    added = _AddedColumns(records.sizes["time"])
    threads = _threads_for_each(chunks, runner)

    tasks = []
    jobs = []
    for chunk in chunks:
        own_records = of_records.isel(time=chunk.rows)
        if not chunk.has_spectra:  # As a constant column, which the stages take a short way for.
            own_records = _with_columns(own_records, [{"efth": compacted(own_records["efth"].values)}])
        keys = _cache_keys(own_records, stages) if runner.cache and chunk.has_spectra else []
        cached = _load_cached(keys, runner)
        for columns in cached:
            added.put(chunk.rows, columns)
        if len(cached) < len(stages):
            own_records = _with_columns(own_records, cached)
            tasks.append(_Task(chunk, keys, first_stage=len(cached)))
            call = functools.partial(_apply_stages, own_records, stages[len(cached) :], threads, chunk)
            jobs.append(Job(call))

    seconds_worked = np.zeros(len(stages))

    def receive(number: int, results: list[_StageResult]) -> None:
        task = tasks[number]
        for place, result in enumerate(results, task.first_stage):
            added.put(task.chunk.rows, result.columns)
            seconds_worked[place] += result.seconds
            if runner.cache and task.keys:
                runner.cache.store(task.keys[place], result.columns)

    runner.run(_ANALYSIS, jobs, receive)
    _account_by_stage(stages, seconds_worked, tasks, len(chunks), runner)
    return _with_columns(records, [added.whole()])


def _chunks(records: xr.Dataset, most_records: int) -> Iterator[_Chunk]:
    """Each month that has spectra, and each run of months that have none, cut to the size of a task."""
    months = local_months(records["time"].values, records.attrs["utc_offset"])
    month_starts = np.flatnonzero(np.r_[True, months[1:] != months[:-1]])
    month_has_spectra = np.logical_or.reduceat(np.isfinite(records["efth"].values[:, 0]), month_starts)
    begins_a_span = month_has_spectra | np.r_[True, month_has_spectra[:-1]]
    edges = [*month_starts[begins_a_span], months.size]
    for (first, stop), has_spectra in zip(pairwise(edges), month_has_spectra[begins_a_span], strict=True):
        size = most_records if has_spectra else _RECORDS_WITHOUT_SPECTRA
        for start in range(first, stop, size):
            yield _Chunk(slice(start, min(start + size, stop)), bool(has_spectra))


def _threads_for_each(chunks: list[_Chunk], runner: Runner) -> int:
    """With fewer chunks than this machine has cores, each chunk's records are shared out among threads."""
    if runner.settings.kind != "threads":
        return 1
    cores = runner.settings.workers or allocated_cores()
    return max(1, cores // len(chunks))


def _cache_keys(records: xr.Dataset, stages: Sequence[Stage]) -> list[str]:
    """A cache key for each stage, from the records and the settings of that stage and all before it."""
    # The station's name and position have no dimension, and no stage uses them.
    content = {str(name): variable.values for name, variable in records.variables.items() if variable.ndim}
    key = work_key(content)
    keys = []
    for stage in stages:
        key = work_key(key, stage.function)
        keys.append(key)
    return keys


def _load_cached(keys: list[str], runner: Runner) -> list[Columns]:
    """The results of the stages, up to the first that is not in the cache."""
    cached = []
    for key in keys:
        columns = runner.cache.load(key) if runner.cache else None
        if columns is None:
            break
        cached.append(columns)
    return cached


def _with_columns(records: xr.Dataset, results: list[Columns]) -> xr.Dataset:
    return records.assign(
        {name: labelled(name, values) for found in results for name, values in found.items()}
    )


def _apply_stages(
    records: xr.Dataset, stages: Sequence[Stage], threads: int, chunk: _Chunk
) -> list[_StageResult]:
    """The task of one chunk."""
    results = []
    for stage in stages:
        start = time.perf_counter()
        with on_all_cores(threads):
            variables = stage.function(records).variables
        columns = {str(name): variables[name].values for name in variables if name not in records.variables}
        if not chunk.has_spectra:
            columns = {name: compacted(values) for name, values in columns.items()}
        # Variables that the stage replaced are left as they were, as they are after a stage from the cache.
        records = _with_columns(records, [columns])
        results.append(_StageResult(columns, time.perf_counter() - start))
    return results


def _account_by_stage(
    stages: Sequence[Stage], seconds_worked: Array, tasks: list[_Task], chunk_count: int, runner: Runner
) -> None:
    """Share the time that the analysis took among its stages, as the tasks spent it.

    `runner.stages` is changed in place.
    """
    elapsed = runner.stages.pop(_ANALYSIS, {"seconds": 0})["seconds"]
    for place, stage in enumerate(stages):
        share = seconds_worked[place] / seconds_worked.sum() if tasks else 0
        done = sum(task.first_stage <= place for task in tasks)
        runner.add_to_account(
            stage.name, seconds=float(elapsed * share), tasks=chunk_count, reused=chunk_count - done
        )


class _AddedColumns:
    """Columns of all the records, filled chunk by chunk. One with a single value stays a constant."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._columns: Columns = {}

    def put(self, rows: slice, columns: Columns) -> None:
        for name, values in columns.items():
            whole = self._columns.get(name)
            if whole is None:
                whole = constant(values[0], self._size)
            if not _already_holds(whole, values):
                whole = np.require(whole, requirements=["WRITEABLE", "C_CONTIGUOUS"])
                whole[rows] = values
            self._columns[name] = whole

    def whole(self) -> Columns:
        return self._columns


def _already_holds(whole: Array, part: Array) -> bool:
    """Whether both are constant columns of one value."""
    if not (is_constant(whole) and is_constant(part)):
        return False
    return bool(np.array_equal(whole[0], part[0], equal_nan=True))
