"""Apply stages to records month by month, so that a new month leaves the others' work in the cache."""

import functools
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import xarray as xr

from twinsea.core.arrays import Columns
from twinsea.core.clock import local_months
from twinsea.execution.cache import work_key
from twinsea.execution.runner import Job, Runner
from twinsea.stages.mapping import labelled

Stage = Callable[..., xr.Dataset]


class ChunkedRecords:
    """Records in time order, to which each stage adds variables."""

    def __init__(self, records: xr.Dataset, runner: Runner) -> None:
        self.records, self._runner = records, runner
        months = local_months(records["time"].values, records.attrs["utc_offset"])
        edges, most = (
            np.r_[np.unique(months, return_index=True)[1], months.size],
            runner.settings.chunk_records,
        )
        self._chunks = [
            slice(start, min(start + most, stop))
            for first, stop in pairwise(edges)
            for start in range(first, stop, most)
        ]
        self._keys = [self._content_key(chunk) if runner.cache else "" for chunk in self._chunks]

    def apply(self, name: str, stage: Stage, **settings: Any) -> None:
        """The stage gets the records and these settings alone, so they make its key."""
        step = functools.partial(stage, **settings)
        self._keys = [work_key(key, step) for key in self._keys]
        added: Columns = {}

        def fill(index: int, columns: Columns) -> None:
            for variable, values in columns.items():
                if variable not in added:
                    added[variable] = np.empty((self.records.sizes["time"], *values.shape[1:]), values.dtype)
                added[variable][self._chunks[index]] = values

        jobs = [
            Job(functools.partial(_added_by, step, self.records.isel(time=chunk)), key)
            for chunk, key in zip(self._chunks, self._keys, strict=True)
        ]
        self._runner.run(name, jobs, fill)
        self.records = self.records.assign(
            {variable: labelled(variable, values) for variable, values in added.items()}
        )

    def _content_key(self, chunk: slice) -> str:
        variables = self.records.variables
        return work_key(
            {
                str(name): v.values[chunk] if "time" in v.dims else v.values
                for name, v in variables.items()
                if v.ndim
            }
        )


def _added_by(stage: Stage, records: xr.Dataset) -> Columns:
    variables = stage(records).variables
    return {
        str(name): variable.values for name, variable in variables.items() if name not in records.variables
    }
