"""CF NetCDF files, and the opening of a stored records.nc."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array
from twinsea.core.clock import epoch_seconds, iso
from twinsea.core.constant_columns import is_all_nan
from twinsea.core.errors import InputError
from twinsea.core.netcdf_lock import NETCDF_LOCK
from twinsea.core.provenance import FORMAT_VERSION, NOTICES, check_format_version
from twinsea.core.results_folder import RECORDS
from twinsea.schema.records import AXES, WEATHER_TIME
from twinsea.version import __version__

_TIME_UNITS = {
    "units": "seconds since 1970-01-01 00:00:00",
    "units_metadata": "leap_seconds: none",
    "calendar": "standard",
}
_TIME_ATTRIBUTES = {
    "time": {
        "standard_name": "time",
        "long_name": "start, or the provider's stamp",
        **_TIME_UNITS,
        "axis": "T",
    },
    WEATHER_TIME: {
        "standard_name": "time",
        "long_name": "time of a reading of wind or current",
        **_TIME_UNITS,
    },
}
_BANDS_AT_A_TIME = 8  # Spectra are transposed, and so copied, on their way to the file.


def write_netcdf(path: Path, dataset: xr.Dataset, title: str) -> None:
    """Write through netCDF4 itself: xarray's writer imports distributed, which adds to every start-up."""
    import netCDF4

    path_bytes = os.fsencode(path).decode("latin-1")  # So that a folder's name need not be valid UTF-8.
    try:
        with NETCDF_LOCK, netCDF4.Dataset(path_bytes, "w", encoding="latin-1") as file:
            file.setncatts(_global_attributes(dataset, title))
            for dimension, size in dataset.sizes.items():
                file.createDimension(str(dimension), size)
            # All are defined before any is filled: each switch between the two rewrites the header.
            to_fill = []
            for name in (*dataset.coords, *dataset.data_vars):
                to_fill += _define(file, str(name), dataset)
            for variable, values in to_fill:
                _fill(variable, values)
    except RuntimeError as error:
        raise OSError(0, f"it cannot be written ({error}); the disk may be full", str(path)) from None


def _global_attributes(dataset: xr.Dataset, title: str) -> dict[str, Any]:
    origins = [origin for origin, notice in NOTICES.items() if notice in dataset.attrs.get("comment", "")]
    attributes = dataset.attrs | {
        "Conventions": "CF-1.11",
        "title": f"{title} ({origins[0]})" if origins else title,
        "source": f"twinsea {__version__}",
        "history": f"{iso(np.datetime64('now'))} written by twinsea {__version__}",
        "twinsea_version": __version__,
        "format_version": np.int32(FORMAT_VERSION),
    }
    if "lat" in dataset.coords and "lon" in dataset.coords:  # CF allows no time series without its position.
        attributes["featureType"] = "timeSeries"
    return attributes


def _define(file: Any, name: str, dataset: xr.Dataset) -> list[tuple[Any, Array]]:
    """Add a variable to the file, and return it with the values to write.

    Nothing is returned for one that has no value at all. Its fill value says so, and it takes no room.
    """
    source = dataset.variables[name]
    is_data = name in dataset.data_vars
    may_be_missing = is_data and source.dtype.kind == "f"
    is_empty = may_be_missing and is_all_nan(source.values)
    if name != "time_bounds":
        source = source.transpose(..., "time", missing_dims="ignore")  # CF wants other axes left of time.
    values = source.values
    if values.dtype.kind == "M":
        values = epoch_seconds(values)
    is_text = values.dtype.kind in "UO"

    # Filling beforehand what is then written whole would write it twice.
    if is_empty:
        file.set_fill_on()
    else:
        file.set_fill_off()
    variable = file.createVariable(
        name, str if is_text else values.dtype, source.dims, fill_value=np.nan if may_be_missing else False
    )
    variable.setncatts(_attributes(name, dataset))
    variable.set_auto_maskandscale(False)
    if is_empty:
        return []
    return [(variable, values.astype(object) if is_text else values)]


def _attributes(name: str, dataset: xr.Dataset) -> dict[str, Any]:
    variable = dataset.variables[name]
    attributes = dict(_TIME_ATTRIBUTES.get(name, {}) if variable.dtype.kind == "M" else variable.attrs)
    if name == "time" and "time_bounds" in dataset.coords:
        attributes["bounds"] = "time_bounds"
    if name in dataset.data_vars:
        auxiliary = [
            str(other)
            for other, coordinate in dataset.coords.variables.items()
            if other not in coordinate.dims and set(coordinate.dims) <= set(variable.dims)
        ]
        attributes["coordinates"] = " ".join(auxiliary)
    return {key: value for key, value in attributes.items() if not _is_blank(value)}


def _is_blank(attribute: Any) -> bool:
    return not attribute if isinstance(attribute, str) else np.size(attribute) == 0


def _fill(variable: Any, values: Array) -> None:
    if values.ndim != 2:
        variable[...] = values
        return
    for first in range(0, len(values), _BANDS_AT_A_TIME):
        bands = slice(first, first + _BANDS_AT_A_TIME)
        variable[bands] = values[bands]


def open_records(path: str | os.PathLike[str]) -> xr.Dataset:
    """Load the records that a run stored, from this release or any earlier one.

    Parameters
    ----------
    path
        A run's output folder, or its records.nc.

    Returns
    -------
    xarray.Dataset
        In memory, as the stages return it. `workability`, `site_tables` and the studies take it.

    Raises
    ------
    InputError
        If the file is absent, damaged, not twinsea's, or of a later format.

    Examples
    --------
    >>> import pathlib, twinsea
    >>> rows = ["time,Hs (m)", "2024-03-01T00:00Z,1.2", "2024-03-01T01:00Z,1.4"]
    >>> _ = pathlib.Path("buoy.csv").write_text("\\n".join(rows) + "\\n")
    >>> _ = twinsea.run({"input": {"paths": "buoy.csv"}, "out": "out", "report": {"enabled": False}})
    >>> twinsea.open_records("out")["hm0"].values.tolist()
    [1.2, 1.4]
    """
    file = Path(path)
    if file.is_dir():
        file /= RECORDS
    try:
        records = xr.decode_cf(_as_stored(file), decode_timedelta=False).load()
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{file}: not the records of a finished run ({cause})") from None
    return records.set_coords([name for name in AXES if name in records.data_vars]).transpose("time", ...)


def _as_stored(file: Path) -> xr.Dataset:
    """Opened from memory, which takes no file lock: those fail on some cluster file systems."""
    import netCDF4

    with NETCDF_LOCK, netCDF4.Dataset("records", memory=file.read_bytes()) as stored:
        if "twinsea_version" not in stored.ncattrs() or "efth" not in stored.variables:
            raise InputError(f"{file}: not a records.nc of twinsea")
        check_format_version(getattr(stored, "format_version", None), str(file))
        stored.set_auto_maskandscale(False)
        variables = {
            name: (variable.dimensions, variable[...], dict(variable.__dict__))
            for name, variable in stored.variables.items()
        }
        return xr.Dataset(variables, attrs=dict(stored.__dict__))
