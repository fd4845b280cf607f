"""Apply an array function to a Dataset of records: each on its own grid, and lazily under dask."""

import contextlib
import functools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array, Columns
from twinsea.core.bands import Bands
from twinsea.core.clock import epoch_seconds
from twinsea.core.constant_columns import (
    compacted,
    constant,
    distinct_rows,
    is_all_nan,
    is_constant,
    take_rows,
)
from twinsea.core.errors import ConfigError
from twinsea.execution.cores import allocated_cores
from twinsea.execution.pools import in_threads
from twinsea.schema.records import MOMENTS, MOST_SYSTEMS, RECORD_VARIABLES

RecordFunction = Callable[[Array, Bands, Columns], Columns]
"""From spectra by record and band, their bands, and other columns of the same records, to new columns."""

# A block's size bounds the temporary arrays of a stage that is given many years at once.
_VALUES_IN_A_BLOCK = 4096 * 64
_LEAST_RECORDS_IN_A_BLOCK = 1024
_RECORDS_WORTH_A_THREAD = 500
_BLOCKS_FOR_EACH_THREAD = 2
_LEAST_BANDS = 3
_ROUNDING = 1e-6  # Relative, so that a band at the cut-off itself is kept.
_GRID_AXES = ("bandwidth", "freq_native", "bandwidth_native")

_threads = ContextVar("threads", default=1)


@contextlib.contextmanager
def on_all_cores(workers: int | None) -> Iterator[None]:
    """Within this, `map_records` shares the records of a Dataset in memory among threads.

    A dask-backed Dataset is computed later, outside it, since dask's tasks are parallel already.
    """
    token = _threads.set(workers or allocated_cores())
    try:
        yield
    finally:
        _threads.reset(token)


def require_variables(records: xr.Dataset, names: Iterable[str], hint: str) -> None:
    absent = [name for name in names if name not in records.variables]
    if absent:
        raise ConfigError(f"the Dataset has no {', '.join(absent)}: {hint}")


def grids_of(records: xr.Dataset) -> list[Bands]:
    """The bands of `efth`, then the original bands of any records that were rebinned on to them."""
    names = [name for name in ("freq", *_GRID_AXES) if name in records.variables]
    return _grids({name: records.variables[name].values for name in names})


def own_spectrum(record: xr.Dataset) -> tuple[Array, Bands]:
    """One record's densities and the bands that it was measured on, up to its cut-off if from pressure."""
    grid = int(record["grid"]) if "efth_native" in record else 0
    bands = grids_of(record)[grid]
    cutoff = np.asarray(record.get("f_cutoff", np.nan))
    count = int(_bands_measured(bands, cutoff))
    density = record["efth_native" if grid else "efth"].values
    return np.asarray(density[:count], float), bands[:count]


def labelled(name: str, values: Array) -> xr.Variable:
    """A column with the dimensions, type and attributes that the schema gives its name."""
    variable = RECORD_VARIABLES[name]
    dims = ("time", variable.axis) if variable.axis else ("time",)
    return xr.Variable(dims, _typed(name, values), variable.attrs)


def map_records(
    records: xr.Dataset,
    function: RecordFunction,
    inputs: Sequence[str],
    outputs: Iterable[str],
    *,
    whole: bool = False,
    with_tail: bool = False,
) -> xr.Dataset:
    """Add `outputs` to the records, from a function that is called on blocks of records with the same bands.

    The function's columns are `inputs` and `seconds`. With `whole`, a block has all such records. A spectrum
    from pressure ends at its cut-off, unless `with_tail` asks for the tail that was added above that.
    """
    mapper = _GridMapper(function, records["freq"].values, list(inputs), list(outputs), whole)
    # The axes go in as columns too: chunking a Dataset makes them lazy, and nothing may be computed here.
    optional = ["efth_native", "grid", *_GRID_AXES]
    if not with_tail:
        optional.append("f_cutoff")
    needed = [*inputs, "efth", *(name for name in optional if name in records.variables)]
    return map_columns(records, mapper.apply, needed, mapper.outputs, whole=whole)


def map_columns(
    records: xr.Dataset,
    function: Callable[[Columns], Columns],
    inputs: Sequence[str],
    outputs: Sequence[str],
    *,
    whole: bool = False,
) -> xr.Dataset:
    """Add `outputs` to the records, from a function of the columns `inputs` and `seconds`.

    Under dask the function is called later, on each chunk, or with `whole` on all the records at once.
    """
    variables = {
        name: records.variables[name].transpose("time", ..., missing_dims="ignore") for name in inputs
    }
    variables["seconds"] = xr.Variable("time", epoch_seconds(records["time"].values))

    def of_arrays(*arrays: Array) -> tuple[Array, ...]:
        columns = function(dict(zip(variables, arrays, strict=True)))
        return tuple(_typed(name, columns[name]) for name in outputs)

    results: Sequence[Array]
    if any(variable.chunks is not None for variable in variables.values()):
        results = _lazily(of_arrays, list(variables.values()), outputs, whole=whole)
    else:
        results = of_arrays(*(variable.values for variable in variables.values()))
    return records.assign(
        {name: labelled(name, values) for name, values in zip(outputs, results, strict=True)}
    )


class _Block(NamedTuple):
    """Records that have the same bands."""

    rows: Array
    grid: int
    """0 for the grid of `efth`."""
    bands: Bands


@dataclass(frozen=True)
class _GridMapper:
    """Makes a function of columns from a `RecordFunction`."""

    function: RecordFunction
    freq: Array
    inputs: list[str]
    outputs: list[str]
    whole: bool

    def apply(self, columns: Columns) -> Columns:
        if is_constant(columns["efth"]) and is_all_nan(columns["efth"]) and not self.whole:
            return self._apply_to_distinct(columns)
        return self._apply_to_all(columns)

    def _apply_to_distinct(self, columns: Columns) -> Columns:
        """For records without spectra: work out only one of each set of records whose inputs are equal.

        Decades of parameters have few such sets, and nearly all their results are empty. A record's time
        only seeds the noise that is added to its spectrum, so it has no bearing here.
        """
        by_record = [name for name in columns if name not in _GRID_AXES]
        examples, example_of_record = distinct_rows(
            [columns[name] for name in by_record if name != "seconds"]
        )
        results = self._apply_to_all(columns | {name: columns[name][examples] for name in by_record})
        return {name: take_rows(compacted(values), example_of_record) for name, values in results.items()}

    def _apply_to_all(self, columns: Columns) -> Columns:
        size = len(columns["seconds"])
        grids = _grids(columns | {"freq": self.freq})
        threads = min(_threads.get(), 1 + size // _RECORDS_WORTH_A_THREAD)
        blocks = list(_blocks(columns, grids, self._block_size(size, threads)))
        parts = in_threads(functools.partial(self._apply_to_block, columns, grids[0]), blocks, threads)

        results: Columns = {}
        for block, part in zip(blocks, parts, strict=True):
            for name, values in part.items():
                if name not in results:
                    results[name] = np.empty((size, *values.shape[1:]), values.dtype)
                results[name][block.rows] = values
        return results

    def _block_size(self, size: int, threads: int) -> int:
        if self.whole:
            return size
        largest = max(_VALUES_IN_A_BLOCK // self.freq.size, _LEAST_RECORDS_IN_A_BLOCK)
        if threads == 1:
            return largest
        return min(largest, math.ceil(size / (_BLOCKS_FOR_EACH_THREAD * threads)))

    def _apply_to_block(self, columns: Columns, common: Bands, block: _Block) -> Columns:
        """The function's results for one block of records that share their bands.

        Columns by band are handed to the function on the block's bands, and come back on the `common` bands.
        """
        bands = block.bands
        has_other_bands = bands is not common
        density = columns["efth_native" if block.grid else "efth"][block.rows, : bands.freq.size]
        arguments = {name: columns[name][block.rows] for name in (*self.inputs, "seconds")}
        if has_other_bands:
            for name in arguments.keys() & MOMENTS.keys():
                arguments[name] = arguments[name][:, common.nearest(bands.freq)]
        found = self.function(np.ascontiguousarray(density, float), bands, arguments)

        results = {}
        for name in self.outputs:
            values = found[name]
            if has_other_bands and RECORD_VARIABLES[name].axis == "freq":
                values = bands.rebin(values, common)
            results[name] = _typed(name, values)
        return results


def _grids(axes: Columns) -> list[Bands]:
    grids = [Bands.of(axes["freq"], axes.get("bandwidth"))]
    if "freq_native" in axes:
        # The first row repeats the common grid. Shorter grids end in NaN.
        for freq, width in zip(axes["freq_native"][1:], axes["bandwidth_native"][1:], strict=True):
            grids.append(Bands.of(freq[freq > 0], width[freq > 0]))
    return grids


def _blocks(columns: Columns, grids: list[Bands], most_records: int) -> Iterator[_Block]:
    """Part the records by their grid, and by the number of its bands that they have."""
    size = len(columns["efth"])
    if not size:
        yield _Block(np.empty(0, int), grid=0, bands=grids[0])  # So that the outputs still get their shapes.
        return
    grid_of_record = columns.get("grid", np.zeros(size))
    cutoff = columns.get("f_cutoff", np.full(size, np.nan))
    for grid, all_bands in enumerate(grids):
        band_counts = np.where(grid_of_record == grid, _bands_measured(all_bands, cutoff), 0)
        for count in np.unique(band_counts[band_counts > 0]):
            bands = all_bands if count == all_bands.freq.size else all_bands[:count]
            rows = np.flatnonzero(band_counts == count)
            for start in range(0, rows.size, most_records):
                yield _Block(rows[start : start + most_records], grid, bands)


def _bands_measured(bands: Bands, cutoff: Array) -> Array:
    """How many of the bands lie up to each cut-off. That is all of them where the cut-off is NaN."""
    return np.maximum(np.searchsorted(bands.freq, cutoff * (1 + _ROUNDING)), _LEAST_BANDS)


def _lazily(
    function: Callable[..., tuple[Array, ...]],
    arguments: list[xr.Variable],
    outputs: Sequence[str],
    *,
    whole: bool,
) -> list[Array]:
    """The function's results as dask arrays, with the chunks in time that the arguments have."""
    time_chunks = _time_chunks(arguments)
    chunked = []
    for variable in arguments:
        chunks: dict[object, tuple[int, ...] | int] = dict.fromkeys(variable.dims, -1)
        if "time" in variable.dims and not whole:
            chunks["time"] = time_chunks
        chunked.append(variable.chunk(chunks))

    axes = [RECORD_VARIABLES[name].axis for name in outputs]
    is_single = len(outputs) == 1  # xarray then takes and gives an array, and not a tuple of one.
    results = xr.apply_ufunc(
        (lambda *arrays: function(*arrays)[0]) if is_single else function,
        *chunked,
        input_core_dims=[[dim for dim in variable.dims if dim != "time"] for variable in arguments],
        output_core_dims=[[axis] if axis else [] for axis in axes],
        dask_gufunc_kwargs={"output_sizes": {"system": MOST_SYSTEMS}} if "system" in axes else None,
        dask="parallelized",
        output_dtypes=[RECORD_VARIABLES[name].dtype for name in outputs],
    )
    if is_single:
        results = [results]
    return [result.chunk({"time": time_chunks}).data for result in results]


def _time_chunks(variables: list[xr.Variable]) -> tuple[int, ...] | int:
    """The time chunks of the first variable that has any; -1, for a single chunk, if none has."""
    for variable in variables:
        if variable.chunks is not None and "time" in variable.dims:
            return variable.chunksizes["time"]
    return -1


def _typed(name: str, values: Array) -> Array:
    """In the type that the schema gives the name. A code or a count that is NaN becomes 0."""
    dtype = np.dtype(RECORD_VARIABLES[name].dtype)
    if values.dtype == dtype:
        return values
    if is_constant(values):
        return constant(_typed(name, values[:1].copy())[0], len(values))
    if dtype.kind == "i" and values.dtype.kind == "f":
        values = np.nan_to_num(values)
    return values.astype(dtype)
