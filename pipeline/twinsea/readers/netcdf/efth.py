"""Any NetCDF with `efth` on frequency, as wavespectra and WAVEWATCH III write it."""

import re

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.parsing.netcdf import NetcdfFile
from twinsea.parsing.reading import Reading, spectra
from twinsea.parsing.vocabulary import METRES
from twinsea.schema.parts import Records


def read(file: NetcdfFile, reading: Reading) -> None:
    read_site(file, reading)
    reading.add(density_records(file, "efth"))


def density_records(file: NetcdfFile, name: str) -> Records:
    """A density variable as m²/Hz on time and frequency, summed over direction."""
    dims, units = file.dims(name), file.units(name)
    freq_name = next((dim for dim in dims if dim.lower() in {"freq", "frequency"}), None)
    direction = next((dim for dim in dims if dim.lower() in {"dir", "direction"}), None)
    if freq_name is None:
        raise InputError(f"variable {name}: it has no dimension freq, only {', '.join(dims)}")
    time, freq, density = file.time("time"), file.values(freq_name), file.values(name)
    if direction:
        density = (density * _direction_step(file, direction, units)).sum(
            dims.index(direction), keepdims=True
        )
    axes = [dims.index(dim) for dim in (*file.dims("time"), freq_name)]
    for axis, dim in enumerate(dims):
        if axis not in axes and density.shape[axis] > 1:
            raise InputError(
                f"variable {name}: it holds {density.shape[axis]} entries along {dim};"
                " select one station first"
            )
    density = np.moveaxis(density, axes, range(len(axes))).reshape(time.size, freq.size)

    width = (
        file.values("bandwidth") if "bandwidth" in file and file.dims("bandwidth") == (freq_name,) else None
    )
    if "rad" in file.units(freq_name):
        freq, width = freq / (2 * np.pi), None if width is None else width / (2 * np.pi)
        density = density * (1 if "hz" in units else 2 * np.pi)
    elif "rad" in units and not direction:
        raise InputError(
            f"variable {name}: its unit is {units!r}, but its frequencies are in Hz and it has no directions"
        )
    length = re.match(r"cm|mm|ft|", units)
    return spectra(time, freq, density * METRES.get(length[0] if length else "", 1) ** 2, width)


def _direction_step(file: NetcdfFile, name: str, density_units: str) -> float:
    """The width of a direction, in the angle that the density is per."""
    angles, in_radians = file.values(name), "rad" in file.units(name)
    if angles.size == 1:
        return 1.0
    steps: Array = np.diff(np.sort((np.degrees(angles) if in_radians else angles) % 360))
    if not np.allclose(np.sort(steps)[: max(1, steps.size - 1)], steps.min(), rtol=0.01) or steps.min() <= 0:
        raise InputError(f"variable {name}: the directions repeat or are unevenly spaced")
    per_radian = "rad" in density_units or (in_radians and "deg" not in density_units)
    step = float(np.sort(steps)[: max(1, steps.size - 1)].mean())
    return float(np.radians(step)) if per_radian else step


def read_site(file: NetcdfFile, reading: Reading) -> None:
    found = {
        "latitude": file.scalar("lat", "latitude", "metaDeployLatitude"),
        "longitude": file.scalar("lon", "longitude", "metaDeployLongitude"),
        "depth": file.scalar("dpt", "metaWaterDepth"),
    }
    reading.site |= {name: value for name, value in found.items() if value is not None}
