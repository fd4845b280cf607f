"""Apply an array function to a Dataset of records: each on its own grid, and lazily under dask."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array, Columns
from twinsea.core.bands import Bands
from twinsea.core.clock import epoch_seconds
from twinsea.core.cores import allocated_cores
from twinsea.core.errors import ConfigError
from twinsea.schema.records import MOMENTS, MOST_SYSTEMS, RECORD_VARIABLES

# Given spectra, their bands and other columns of the same records, returns new columns.
RecordFunction = Callable[[Array, Bands, Columns], Columns]

_BLOCK_VALUES = 4096 * 64  # Bounds the temporaries of a stage that is given many years at once.
_WORTH_A_THREAD = 500
_threads = ContextVar("threads", default=1)
_GRID_AXES = ("bandwidth", "freq_native", "bandwidth_native")


@contextlib.contextmanager
def on_all_cores(workers: int | None) -> Iterator[None]:
    """Share out the records of a Dataset in memory. dask's tasks are parallel already."""
    token = _threads.set(workers or allocated_cores())
    try:
        yield
    finally:
        _threads.reset(token)


def require_variables(records: xr.Dataset, names: Iterable[str], hint: str) -> None:
    if absent := [name for name in names if name not in records.variables]:
        raise ConfigError(f"the Dataset has no {', '.join(absent)}: {hint}")


def grids_of(records: xr.Dataset) -> list[Bands]:
    """The bands of `efth`, then those of any records that were rebinned on to them."""
    return _grids(
        {name: records.variables[name].values for name in ("freq", *_GRID_AXES) if name in records.variables}
    )


def _grids(axes: Columns) -> list[Bands]:
    rows = zip(axes.get("freq_native", ()), axes.get("bandwidth_native", ()), strict=True)
    native = [Bands.of(freq[freq > 0], width[freq > 0]) for freq, width in rows]
    return [Bands.of(axes["freq"], axes.get("bandwidth")), *native[1:]]


def own_spectrum(record: xr.Dataset) -> tuple[Array, Bands]:
    """One record's densities on its own bands."""
    grid = int(record["grid"]) if "efth_native" in record else 0
    bands = grids_of(record)[grid]
    bands = bands[: int(_bands_measured(bands, np.asarray(record.get("f_cutoff", np.nan))))]
    return np.asarray(record["efth_native" if grid else "efth"].values[: bands.freq.size], float), bands


def labelled(name: str, values: Array) -> xr.Variable:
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
    """Add `outputs` to the records. `function` also gets `seconds`, and all of a grid at once if `whole`.

    A spectrum from pressure ends at its cut-off, unless `with_tail`.
    """
    freq, names = records["freq"].values, list(outputs)
    # The axes go in as arguments too: chunking a Dataset makes them lazy, and nothing may be computed here.
    optional = ("efth_native", "grid", *["f_cutoff"] * (not with_tail), *_GRID_AXES)
    given = [*inputs, "efth", *(name for name in optional if name in records.variables)]

    def block(columns: Columns) -> Columns:
        found: Columns = {}
        grids = _grids(columns | {"freq": freq})
        threads = min(_threads.get(), 1 + len(columns["seconds"]) // _WORTH_A_THREAD)
        most = max(_BLOCK_VALUES // freq.size, 1024)
        if threads > 1:
            most = min(most, -(-len(columns["seconds"]) // (2 * threads)))

        def apply(rows: Array, grid: int, bands: Bands) -> Columns:
            density = columns["efth_native" if grid else "efth"][rows, : bands.freq.size]
            own = {name: columns[name][rows] for name in (*inputs, "seconds")}
            if bands is not grids[0]:
                own |= {
                    name: own[name][:, grids[0].nearest(bands.freq)] for name in own.keys() & MOMENTS.keys()
                }
            part = function(np.ascontiguousarray(density, float), bands, own)
            is_moved = {
                name: RECORD_VARIABLES[name].axis == "freq" and bands is not grids[0] for name in names
            }
            return {
                name: _typed(name, bands.rebin(part[name], grids[0]) if is_moved[name] else part[name])
                for name in names
            }

        blocks = [*_by_grid(columns, grids, None if whole else most)]
        with ThreadPoolExecutor(threads) as pool:
            parts = (pool.map if threads > 1 else map)(apply, *zip(*blocks, strict=True))
            for (rows, *_), part in zip(blocks, parts, strict=True):
                for name in names:
                    if name not in found:
                        shape = (
                            (freq.size,) if RECORD_VARIABLES[name].axis == "freq" else part[name].shape[1:]
                        )
                        found[name] = np.empty(
                            (len(columns["seconds"]), *shape), RECORD_VARIABLES[name].dtype
                        )
                    found[name][rows] = part[name]
        return found

    return map_columns(records, block, given, names, whole=whole)


def map_columns(
    records: xr.Dataset,
    function: Callable[[Columns], Columns],
    inputs: Sequence[str],
    outputs: Sequence[str],
    *,
    whole: bool = False,
) -> xr.Dataset:
    """Add `outputs` to the records, from a function of named columns that needs no bands."""
    given = {name: records.variables[name].transpose("time", ..., missing_dims="ignore") for name in inputs}
    given["seconds"] = xr.Variable("time", epoch_seconds(records["time"].values))

    def block(*arrays: Array) -> tuple[Array, ...]:
        found = function(dict(zip(given, arrays, strict=True)))
        return tuple(_typed(name, found[name]) for name in outputs)

    lazy = [variable for variable in given.values() if variable.chunks is not None]
    if lazy:
        chunks = next((v.chunksizes["time"] for v in lazy if "time" in v.dims), (records.sizes["time"],))
        results = _deferred(block, list(given.values()), outputs, chunks, whole)
    else:
        results = block(*(variable.values for variable in given.values()))
    return records.assign(
        {name: labelled(name, values) for name, values in zip(outputs, results, strict=True)}
    )


def _deferred(
    block: Callable[..., tuple[Array, ...]],
    given: list[xr.Variable],
    outputs: Sequence[str],
    chunks: tuple[int, ...],
    whole: bool,
) -> tuple[Array, ...]:
    results = xr.apply_ufunc(
        block if len(outputs) > 1 else lambda *arrays: block(*arrays)[0],
        *(v.chunk({dim: chunks if dim == "time" and not whole else -1 for dim in v.dims}) for v in given),
        input_core_dims=[[dim for dim in variable.dims if dim != "time"] for variable in given],
        output_core_dims=[[axis] if (axis := RECORD_VARIABLES[name].axis) else [] for name in outputs],
        dask_gufunc_kwargs={"output_sizes": {"system": MOST_SYSTEMS}}
        if any(RECORD_VARIABLES[name].axis == "system" for name in outputs)
        else None,
        dask="parallelized",
        output_dtypes=[RECORD_VARIABLES[name].dtype for name in outputs],
    )
    results = results if len(outputs) > 1 else [results]
    return tuple(result.chunk({"time": chunks}).data for result in results)


def _by_grid(columns: Columns, grids: list[Bands], most: int | None) -> Iterator[tuple[Array, int, Bands]]:
    """At `most` so many records that share their grid and bands. Those from pressure end at their cut-off."""
    size = len(columns["efth"])
    grid, cutoff = columns.get("grid", np.zeros(size)), columns.get("f_cutoff", np.full(size, np.nan))
    if not size:
        yield np.empty(0, int), 0, grids[0]
    for index, bands in enumerate(grids):
        counts = np.where(grid == index, _bands_measured(bands, cutoff), 0)
        for count in np.unique(counts[counts > 0]):
            own, alike = bands if count == bands.freq.size else bands[:count], np.flatnonzero(counts == count)
            yield from (
                (rows, index, own) for rows in np.split(alike, range(most or size, alike.size, most or size))
            )


def _bands_measured(bands: Bands, cutoff: Array) -> Array:
    return np.maximum(np.searchsorted(bands.freq, cutoff * (1 + 1e-6)), 3)


def _typed(name: str, values: Array) -> Array:
    dtype = np.dtype(RECORD_VARIABLES[name].dtype)
    if dtype.kind == "i" and values.dtype.kind == "f":
        values = np.nan_to_num(values)
    return values.astype(dtype, copy=False)
