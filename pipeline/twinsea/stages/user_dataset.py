"""A user's own Dataset, brought to what the stages expect."""

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.core.arrays import Array, Columns
from twinsea.core.bands import Bands
from twinsea.core.errors import ConfigError, InputError
from twinsea.parsing.plan.densities import density_scale
from twinsea.schema.codes import aggregate, with_no_data
from twinsea.schema.records import AXES, SPECTRA
from twinsea.stages.mapping import map_columns, map_records, require_variables
from twinsea.stages.spectra import bulk_parameters, without_rounding_negatives

_BULK = ("hm0", "tp", "tm01", "tm02", "te")


def conformed(records: xr.Dataset | xr.DataArray) -> xr.Dataset:
    """In UTC, Hz and m²/Hz, with flags, and with bulk values that are those of `efth` as it now stands."""
    if isinstance(records, xr.DataArray):
        records = records.to_dataset(name="efth")
    if not isinstance(records, xr.Dataset):
        raise ConfigError(
            f"the stages take an xarray Dataset, as twinsea.read returns, not a {type(records).__name__}"
        )
    require_variables(records, ["time", "freq", "efth"], "the stages work on what twinsea.read returns")
    if "time" not in records.dims and not records["time"].ndim:
        records = records.expand_dims("time")
    if set(records["efth"].dims) != {"time", "freq"} or not (np.diff(records["freq"], prepend=0) > 0).all():
        raise ConfigError("efth must lie on time and freq alone, with freq positive and rising")
    return _with_bulk(_in_si(_in_utc(records)))


def _in_utc(records: xr.Dataset) -> xr.Dataset:
    time = records["time"]
    if not (isinstance(time.dtype, np.dtype) and time.dtype.kind == "M"):
        if time.dtype.kind in "fiu":
            if " since " not in time.attrs.get("units", ""):
                raise ConfigError(
                    "time holds numbers: make them datetime64, or give units such as `hours since 2018-01-01`"
                )
            time = xr.decode_cf(xr.Dataset(coords={"time": time.variable}))["time"]
        try:
            stamps = pd.to_datetime([str(value) for value in time.to_index()], utc=True, format="ISO8601")
        except ValueError as error:
            raise ConfigError(
                f"time must be datetime64 or ISO 8601 text: {str(error).partition(chr(10))[0]}"
            ) from None
        records = records.assign_coords(time=np.asarray(stamps.tz_convert(None), "datetime64[ns]"))
    if (absent := np.isnat(records["time"].values)).any():
        raise ConfigError(f"time is NaT at index {absent.argmax()}; drop those records first")
    return records


def _in_si(records: xr.Dataset) -> xr.Dataset:
    texts = {name: str(records[name].attrs.get("units", "")) for name in ("freq", "efth")}
    try:
        scale = density_scale(texts["efth"], texts["freq"], has_directions=False)
    except InputError as error:
        raise ConfigError(f"efth and freq: {error}") from None
    if "bandwidth" in records.variables and records["bandwidth"].dims != ("freq",):
        if records["bandwidth"].ndim:
            raise ConfigError("bandwidth must lie on freq, or be one number")
        records = records.assign_coords(
            bandwidth=("freq", np.full(records.sizes["freq"], float(records["bandwidth"])))
        )
    if scale.to_density != 1:
        records = records.assign(
            efth=(records["efth"] * scale.to_density).assign_attrs(SPECTRA["efth"].attrs)
        )
    for name in ("bandwidth", "freq") if scale.to_hertz != 1 else ():
        if name in records.variables:
            records = records.assign_coords(
                {name: ("freq", records[name].values * scale.to_hertz, AXES[name].attrs)}
            )
    return records


def _with_bulk(records: xr.Dataset) -> xr.Dataset:
    known = [name for name in (*_BULK, "qc_tests", "qc_flag") if name in records]

    def tidied(given: Columns) -> Columns:
        density, tests = without_rounding_negatives(given["efth"])
        return {"efth": density, "qc_tests": tests | given.get("qc_tests", np.int32(0)).astype(np.int32)}

    def complete(density: Array, bands: Bands, given: Columns) -> Columns:
        found = bulk_parameters(density, bands)
        if (
            "efth_native" in records
            and (np.abs(found["hm0"] / given["hm0"] - 1) > 1e-6)[given["grid"] > 0].any()
        ):
            raise ConfigError(
                "efth was changed, but efth_native was not; drop efth_native and grid, or change both"
            )
        found = {
            name: np.where(np.isnan(found["hm0"]), given.get(name, np.nan), found[name]) for name in _BULK
        }
        tests = with_no_data(given["qc_tests"], found["hm0"])
        flag = (
            np.maximum(given["qc_flag"], aggregate(tests, True)) if "qc_flag" in given else aggregate(tests)
        )
        return found | {"qc_tests": tests, "qc_flag": flag}

    records = records.transpose("time", ...)
    records = map_columns(records, tidied, ["efth", *({"qc_tests"} & {*known})], ["efth", "qc_tests"])
    inputs = [*dict.fromkeys([*known, "qc_tests"])]
    if "efth_native" in records:
        records = map_columns(records, _main_height, ["efth", "bandwidth", "hm0", "grid"], ["hm0"])
        inputs.append("grid")
    return map_records(records, complete, inputs, [*_BULK, "qc_tests", "qc_flag"], with_tail=True)


def _main_height(given: Columns) -> Columns:
    """Rebinning keeps the variance, so unless efth was changed this is the height on a record's own grid."""
    height = 4 * np.sqrt((given["efth"] * given["bandwidth"]).sum(-1))
    return {"hm0": np.where(given["grid"] > 0, height, given["hm0"])}
