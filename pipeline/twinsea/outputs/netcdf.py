"""CF NetCDF files, and the opening of a stored records.nc."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from twinsea.core.clock import epoch_seconds, iso
from twinsea.core.errors import InputError
from twinsea.core.netcdf_lock import NETCDF_LOCK
from twinsea.core.provenance import FORMAT_VERSION, NOTICES, check_format_version
from twinsea.core.results_folder import RECORDS
from twinsea.schema.records import AXES, WEATHER_TIME
from twinsea.version import __version__

_TIME = {
    "standard_name": "time",
    "long_name": "start, or the provider's stamp",
    "units": "seconds since 1970-01-01 00:00:00",
    "units_metadata": "leap_seconds: none",
    "calendar": "standard",
    "axis": "T",
}


def write_netcdf(path: Path, dataset: xr.Dataset, title: str) -> None:
    """Through netCDF4 itself: xarray's writer imports distributed, which adds to every start-up."""
    import netCDF4

    origin = next(
        (word for word, notice in NOTICES.items() if notice in dataset.attrs.get("comment", "")), ""
    )
    attrs = dataset.attrs | {
        "Conventions": "CF-1.11",
        "title": f"{title} ({origin})" if origin else title,
        "source": f"twinsea {__version__}",
        "history": f"{iso(np.datetime64('now'))} written by twinsea {__version__}",
        "twinsea_version": __version__,
        "format_version": np.int32(FORMAT_VERSION),
    }
    if "lat" in dataset.coords and "lon" in dataset.coords:  # CF allows no time series without its position.
        attrs["featureType"] = "timeSeries"
    as_bytes = os.fsencode(path).decode("latin-1")  # So that a folder's name need not be valid UTF-8.
    try:
        with NETCDF_LOCK, netCDF4.Dataset(as_bytes, "w", encoding="latin-1") as file:
            file.setncatts(attrs)
            for dimension, size in dataset.sizes.items():
                file.createDimension(str(dimension), size)
            # All are defined before any is filled: each switch between the two rewrites the header.
            filled = [_define(file, str(name), dataset) for name in (*dataset.coords, *dataset.data_vars)]
            for variable, values in filter(None, filled):
                # A few bands at a time, since their transposed values are copied on the way.
                slabs = [slice(at, at + 8) for at in range(0, len(values), 8)] if values.ndim == 2 else [...]
                for slab in slabs:
                    variable[slab] = values[slab]
    except RuntimeError as error:
        raise OSError(0, f"it cannot be written ({error}); the disk may be full", str(path)) from None


def _define(file: Any, name: str, dataset: xr.Dataset) -> tuple[Any, Any] | None:
    """The variable and its values; None if all are missing, which its fill value says in no room."""
    source = dataset.variables[name]
    attrs = dict(source.attrs)
    if name != "time_bounds":
        source = source.transpose(..., "time", missing_dims="ignore")  # CF wants other axes left of time.
    values = source.values
    if values.dtype.kind == "M":
        values = epoch_seconds(values)
        attrs = {}
        if name == "time":
            attrs = _TIME | ({"bounds": "time_bounds"} if "time_bounds" in dataset.coords else {})
        elif name == WEATHER_TIME:
            attrs = _TIME | {"long_name": "time of a reading of wind or current"}
            del attrs["axis"]
    if name in dataset.data_vars:
        auxiliary = (
            n
            for n, c in dataset.coords.variables.items()
            if n not in c.dims and set(c.dims) <= set(source.dims)
        )
        attrs["coordinates"] = " ".join(map(str, auxiliary))
    is_text = values.dtype.kind in "UO"
    fill = np.nan if values.dtype.kind == "f" and name in dataset.data_vars else False
    is_empty = bool(fill and np.isnan(values.flat[:1]).all() and np.isnan(values).all())
    if is_empty:
        file.set_fill_on()
    else:
        file.set_fill_off()
    variable = file.createVariable(name, str if is_text else values.dtype, source.dims, fill_value=fill)
    variable.setncatts(
        {key: value for key, value in attrs.items() if len(np.ravel(value)) and not np.array_equal(value, "")}
    )
    variable.set_auto_maskandscale(False)
    return None if is_empty else (variable, values.astype(object) if is_text else values)


def open_records(path: str | os.PathLike[str]) -> xr.Dataset:
    """Load the records.nc of a run, or of an output folder, as the Dataset that the stages return."""
    import netCDF4

    file = Path(path) / RECORDS if Path(path).is_dir() else Path(path)
    try:
        with NETCDF_LOCK, netCDF4.Dataset("records", memory=file.read_bytes()) as stored:
            if "twinsea_version" not in stored.ncattrs() or "efth" not in stored.variables:
                raise InputError(f"{file}: not a records.nc of twinsea")
            check_format_version(getattr(stored, "format_version", None), str(file))
            stored.set_auto_maskandscale(False)
            variables = {
                name: (v.dimensions, v[...], dict(v.__dict__)) for name, v in stored.variables.items()
            }
            records = xr.decode_cf(
                xr.Dataset(variables, attrs=dict(stored.__dict__)), decode_timedelta=False
            ).load()
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{file}: not the records of a finished run ({cause})") from None
    return records.set_coords([name for name in AXES if name in records.data_vars]).transpose("time", ...)
