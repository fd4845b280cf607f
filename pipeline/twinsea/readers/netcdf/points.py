"""The one station or grid point that is read from a NetCDF file, and what goes with its records."""

import math
from collections.abc import Collection

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.parsing.netcdf import NetcdfFile
from twinsea.parsing.reading import Reading
from twinsea.parsing.stations import choose_station

_PLACES = {
    "latitude": ("lat", "latitude", "LATITUDE", "metaDeployLatitude"),
    "longitude": ("lon", "longitude", "LONGITUDE", "metaDeployLongitude"),
}


def time_name(file: NetcdfFile) -> str:
    named = [name for name in file if " since " in file.units(name)]
    name = min(named, key=lambda name: (name != "valid_time", name.lower() != "time"), default=None)
    if not name:
        raise InputError("it has no time variable, with units such as `hours since 2018-01-01`")
    if len(file.dims(name)) > 1:
        raise InputError(
            f"variable {name}: it has several dimensions, as a forecast's does; select one lead time first"
        )
    return name


def is_cartesian(file: NetcdfFile) -> bool:
    """SWAN says so once, for all its directions, whatever their own names say."""
    return "cartesian" in str(file.attrs.get("Directional_convention", "")).lower()


def choose_point(
    file: NetcdfFile, name: str, axes: Collection[str], wanted: str | None, reading: Reading
) -> dict[str, int]:
    """Its place along each dimension of this variable that is not among `axes`."""
    sizes = {dim: size for dim, size in file.sizes(name).items() if dim not in axes}
    count = math.prod(sizes.values())
    if not count:
        raise InputError(f"variable {name}: it is empty")
    place = {
        key: _over_points(file, found, sizes)
        for key, names in _PLACES.items()
        if (found := file.first_of(*names))
    }
    names = _names(file, sizes, count)
    point = choose_station(wanted, names, place.get("latitude"), place.get("longitude"))
    reading.site |= {
        key: float(f"{values[point]:.7g}") for key, values in place.items() if np.isfinite(values[point])
    }
    if names[point]:
        reading.site["station"] = names[point]
    if count > 1:
        reading.read_as["station"] = names[point] or str(point + 1)
    return (
        dict(zip(sizes, map(int, np.unravel_index(point, [*sizes.values()])), strict=True)) if sizes else {}
    )


def _over_points(file: NetcdfFile, name: str, sizes: dict[str, int]) -> Array:
    """A coordinate at every point. One that drifts with time gives its middle value."""
    dims, values = file.dims(name), file.values(name)
    kept = [dim for dim in sizes if dim in dims]
    values = np.moveaxis(values, [dims.index(dim) for dim in kept], range(len(kept)))
    ordered = np.sort(values.reshape(*(size if dim in dims else 1 for dim, size in sizes.items()), -1))
    middle = np.take_along_axis(ordered, np.isfinite(ordered).sum(-1, keepdims=True) // 2, -1)[..., 0]
    return np.broadcast_to(middle, [*sizes.values()]).ravel()


def _names(file: NetcdfFile, sizes: dict[str, int], count: int) -> list[str]:
    for name in ("station_name", "site_name", "name", "station", "site", "station_id"):
        if name in file and file.dims(name)[:1] and sizes.get(file.dims(name)[0]) == count:
            if not file.is_numeric(name):
                return file.texts(name)
            if file.values(name).min() > count:  # Smaller numbers only count the stations, from 0 or from 1.
                return [f"{number:.0f}" for number in file.values(name)]
    return [""] * count
