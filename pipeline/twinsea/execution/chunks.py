"""Apply stages to records month by month, so that a new month leaves the others' work in the cache."""

import functools
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import xarray as xr

from twinsea.core.arrays import Columns
from twinsea.core.clock import local_months
from twinsea.core.cores import allocated_cores
from twinsea.execution.cache import work_key
from twinsea.execution.runner import Job, Runner
from twinsea.schema.records import WEATHER_TIME
from twinsea.stages.mapping import labelled, on_all_cores

Stage = Callable[..., xr.Dataset]

# They take less time to work out than to store, so they go in large tasks and stay out of the cache.
_RECORDS_WITHOUT_SPECTRA = 32768


class ChunkedRecords:
    """Records in time order, to which each stage adds variables."""

    def __init__(self, records: xr.Dataset, runner: Runner) -> None:
        self.records, self._runner = records, runner
        self._chunks, self._keys = list[slice](), list[str | None]()
        for rows, has_spectra in _spans(records):
            most = runner.settings.chunk_records if has_spectra else _RECORDS_WITHOUT_SPECTRA
            for start in range(rows.start, rows.stop, most):
                self._chunks.append(chunk := slice(start, min(start + most, rows.stop)))
                self._keys.append(self._content_key(chunk) if runner.cache and has_spectra else None)
        # With fewer months than cores, each month's records are shared out.
        cores = (runner.settings.workers or allocated_cores()) * (runner.settings.kind == "threads")
        self._threads = max(1, cores // len(self._chunks))

    def apply(self, name: str, stage: Stage, **settings: Any) -> None:
        """The stage gets the records and these settings alone, so they make its key."""
        step = functools.partial(stage, **settings)
        self._keys = [key and work_key(key, step) for key in self._keys]
        added: Columns = {}

        def fill(index: int, columns: Columns) -> None:
            for variable, values in columns.items():
                if variable not in added:
                    added[variable] = np.empty((self.records.sizes["time"], *values.shape[1:]), values.dtype)
                added[variable][self._chunks[index]] = values

        of_records = self._of_records()
        jobs = [
            Job(functools.partial(_added_by, step, of_records.isel(time=chunk), self._threads), key)
            for chunk, key in zip(self._chunks, self._keys, strict=True)
        ]
        self._runner.run(name, jobs, fill)
        self.records = self.records.assign(
            {variable: labelled(variable, values) for variable, values in added.items()}
        )

    def _of_records(self) -> xr.Dataset:
        """The weather between records belongs to no month, and no stage needs it."""
        return self.records.drop_dims(WEATHER_TIME, errors="ignore")

    def _content_key(self, chunk: slice) -> str:
        variables = self._of_records().variables
        return work_key(
            {
                str(name): v.values[chunk] if "time" in v.dims else v.values
                for name, v in variables.items()
                if v.ndim
            }
        )


def _spans(records: xr.Dataset) -> Iterator[tuple[slice, bool]]:
    """Each month that has spectra, and each run of months that have none."""
    months = local_months(records["time"].values, records.attrs["utc_offset"])
    starts = np.unique(months, return_index=True)[1]
    has_spectra = np.logical_or.reduceat(np.isfinite(records["efth"].values[:, 0]), starts)
    is_new = has_spectra | np.r_[True, has_spectra[:-1]]
    for edges, has in zip(pairwise([*starts[is_new], months.size]), has_spectra[is_new], strict=True):
        yield slice(*edges), bool(has)


def _added_by(stage: Stage, records: xr.Dataset, threads: int) -> Columns:
    with on_all_cores(threads):
        variables = stage(records).variables
    return {
        str(name): variable.values for name, variable in variables.items() if name not in records.variables
    }
