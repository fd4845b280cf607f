"""A user's own Dataset, brought to what the stages expect."""

import functools

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.core.arrays import Array, Columns
from twinsea.core.bands import Bands
from twinsea.core.errors import ConfigError, InputError
from twinsea.parsing.plan.densities import density_scale
from twinsea.schema.codes import flag_from_tests, with_no_data
from twinsea.schema.records import AXES, SPECTRA
from twinsea.stages.mapping import map_columns, map_records, require_variables
from twinsea.stages.spectra import bulk_parameters, without_rounding_negatives

_BULK = ("hm0", "tp", "tm01", "tm02", "te")
_SAME_HEIGHT_TOLERANCE = 1e-6  # Relative.


def as_records(records: xr.Dataset | xr.DataArray) -> xr.Dataset:
    """The records in UTC, Hz and m²/Hz, with `qc_flag`, `qc_tests` and the bulk parameters.

    The bulk parameters are computed anew, since the user may have changed `efth`. A DataArray is taken as
    `efth`. Raises a ConfigError if the records cannot be brought to that form.
    """
    if isinstance(records, xr.DataArray):
        records = records.to_dataset(name="efth")
    if not isinstance(records, xr.Dataset):
        raise ConfigError(
            f"the stages take an xarray Dataset, as twinsea.read returns, not a {type(records).__name__}"
        )
    require_variables(records, ["time", "freq", "efth"], "the stages work on what twinsea.read returns")
    if "time" not in records.dims and not records["time"].ndim:
        records = records.expand_dims("time")
    is_on_time_and_freq = set(records["efth"].dims) == {"time", "freq"}
    if not is_on_time_and_freq or not (np.diff(records["freq"], prepend=0) > 0).all():
        raise ConfigError("efth must lie on time and freq alone, with freq positive and rising")
    return _with_bulk_parameters(_in_si_units(_in_utc(records)))


def _in_utc(records: xr.Dataset) -> xr.Dataset:
    """The records with `time` as datetime64 in UTC, with no zone attached."""
    dtype = records["time"].dtype
    is_datetime64 = isinstance(dtype, np.dtype) and dtype.kind == "M"
    if not is_datetime64:
        records = records.assign_coords(time=_as_datetime64(records["time"]))
    is_absent = np.isnat(records["time"].values)
    if is_absent.any():
        raise ConfigError(f"time is NaT at index {is_absent.argmax()}; drop those records first")
    return records


def _as_datetime64(time: xr.DataArray) -> Array:
    """UTC times from numbers with CF units, from times with a zone, or from ISO 8601 text."""
    if time.dtype.kind in "fiu":
        if " since " not in time.attrs.get("units", ""):
            raise ConfigError(
                "time holds numbers: make them datetime64, or give units such as `hours since 2018-01-01`"
            )
        time = xr.decode_cf(xr.Dataset(coords={"time": time.variable}))["time"]
    try:
        stamps = pd.to_datetime([str(value) for value in time.to_index()], utc=True, format="ISO8601")
    except ValueError as error:
        first_line = str(error).partition("\n")[0]
        raise ConfigError(f"time must be datetime64 or ISO 8601 text: {first_line}") from None
    return np.asarray(stamps.tz_convert(None), "datetime64[ns]")


def _in_si_units(records: xr.Dataset) -> xr.Dataset:
    """The records with `efth` in m²/Hz, and `freq` and any `bandwidth` in Hz, going by their `units`."""
    density_unit = str(records["efth"].attrs.get("units", ""))
    frequency_unit = str(records["freq"].attrs.get("units", ""))
    try:
        scale = density_scale(density_unit, frequency_unit, has_directions=False)
    except InputError as error:
        raise ConfigError(f"efth and freq: {error}") from None

    records = _with_bandwidth_on_freq(records)
    if scale.to_density != 1:
        density = records["efth"] * scale.to_density
        records = records.assign(efth=density.assign_attrs(SPECTRA["efth"].attrs))
    if scale.to_hertz != 1:
        for name in ("bandwidth", "freq"):
            if name in records.variables:
                in_hertz = records[name].values * scale.to_hertz
                records = records.assign_coords({name: ("freq", in_hertz, AXES[name].attrs)})
    return records


def _with_bandwidth_on_freq(records: xr.Dataset) -> xr.Dataset:
    """The records, with a `bandwidth` that is one number repeated for every band."""
    if "bandwidth" not in records.variables or records["bandwidth"].dims == ("freq",):
        return records
    if records["bandwidth"].ndim:
        raise ConfigError("bandwidth must lie on freq, or be one number")
    widths = np.full(records.sizes["freq"], float(records["bandwidth"]))
    return records.assign_coords(bandwidth=("freq", widths))


def _with_bulk_parameters(records: xr.Dataset) -> xr.Dataset:
    records = records.transpose("time", ...)
    inputs = [name for name in ("efth", "qc_tests") if name in records]
    records = map_columns(records, _without_negatives, inputs, ["efth", "qc_tests"])

    outputs = [*_BULK, "qc_tests", "qc_flag"]
    inputs = [name for name in outputs if name in records]
    has_mixed_grids = "efth_native" in records
    if has_mixed_grids:
        records = map_columns(records, _hm0_of_rebinned, ["efth", "bandwidth", "hm0", "grid"], ["hm0"])
        inputs.append("grid")
    compute = functools.partial(_bulk_and_flags, has_mixed_grids=has_mixed_grids)
    return map_records(records, compute, inputs, outputs, with_tail=True)


def _without_negatives(columns: Columns) -> Columns:
    """`efth` with 0 for slightly negative densities, and `qc_tests` with a mark for worse records."""
    density, tests = without_rounding_negatives(columns["efth"])
    earlier_tests = columns.get("qc_tests", np.int32(0)).astype(np.int32)
    return {"efth": density, "qc_tests": tests | earlier_tests}


def _hm0_of_rebinned(columns: Columns) -> Columns:
    """`hm0`, computed from `efth` for the records that were rebinned from another grid.

    Rebinning keeps the variance, so this equals the Hm0 of `efth_native` unless only one of them was changed.
    """
    hm0 = 4 * np.sqrt((columns["efth"] * columns["bandwidth"]).sum(-1))
    return {"hm0": np.where(columns["grid"] > 0, hm0, columns["hm0"])}


def _bulk_and_flags(density: Array, bands: Bands, columns: Columns, has_mixed_grids: bool) -> Columns:
    """The bulk parameters and quality flags. A record with no spectrum keeps the parameters that it has."""
    computed = bulk_parameters(density, bands)
    if has_mixed_grids:
        differs = np.abs(computed["hm0"] / columns["hm0"] - 1) > _SAME_HEIGHT_TOLERANCE
        if differs[columns["grid"] > 0].any():
            raise ConfigError(
                "efth was changed, but efth_native was not; drop efth_native and grid, or change both"
            )
    has_no_spectrum = np.isnan(computed["hm0"])
    bulk = {name: np.where(has_no_spectrum, columns.get(name, np.nan), computed[name]) for name in _BULK}

    tests = with_no_data(columns["qc_tests"], bulk["hm0"])
    if "qc_flag" in columns:  # A flag that the record already has can only get worse.
        flag = np.maximum(columns["qc_flag"], flag_from_tests(tests, evaluated=True))
    else:
        flag = flag_from_tests(tests)
    return bulk | {"qc_tests": tests, "qc_flag": flag}
