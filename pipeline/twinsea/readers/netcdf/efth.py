"""Spectra on frequency, with or without directions: wavespectra, WAVEWATCH III, SWAN, ERA5 and NDBC."""

import re

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.errors import InputError, Question
from twinsea.parsing.directions import (
    as_moments,
    distinct_directions,
    from_angles,
    from_spread,
    over_directions,
)
from twinsea.parsing.hints import Hints
from twinsea.parsing.netcdf import NetcdfFile
from twinsea.parsing.parameters import tidy, with_heights
from twinsea.parsing.plan.apply import turned
from twinsea.parsing.plan.densities import density_scale
from twinsea.parsing.reading import Reading, spectra
from twinsea.readers.netcdf.parameters import Variables
from twinsea.readers.netcdf.points import choose_point, is_cartesian, time_name
from twinsea.schema.codes import North
from twinsea.schema.parts import Records
from twinsea.schema.records import MOMENTS

_NAMES = ("efth", "d2fd", "ef", "spectral_wave_density", "density", "energy_1d", "VSPEC1D")
_BLOCK_RECORDS = 1000  # Of 2-D spectra, which are summed as they are read.


def density_name(file: NetcdfFile) -> str | None:
    standard = [
        name for name in file if file.attribute(name, "standard_name").endswith("variance_spectral_density")
    ]
    return next(
        (name for name in (*_NAMES, *standard) if name in file and _axis(file, name, "f|freq.*")), None
    )


def _axis(file: NetcdfFile, name: str, pattern: str) -> str | None:
    return next((dim for dim in file.dims(name) if re.fullmatch(pattern, dim.lower())), None)


def read(file: NetcdfFile, name: str, hints: Hints, reading: Reading) -> None:
    axes = {*file.dims(time_name(file)), _axis(file, name, "f|freq.*"), _axis(file, name, "dir.*|theta")}
    at = choose_point(file, name, {axis for axis in axes if axis}, hints.station, reading)
    reading.modelled |= (
        name in {"d2fd", "ef"} or "log10" in file.units(name) or ("wnd" in file and "frequency" in file)
    )
    records = density_records(file, name, at)
    stated = tidy(Variables(file, hints, reading).parameters(at))
    records.columns = (with_heights(stated) if "hm0" in stated else stated) | records.columns
    if name == "d2fd" and not np.nansum(records.density):  # type: ignore[arg-type]
        raise Question(
            "the point has no waves: it is land or ice. Set input.station to another", {"station": "2"}
        )
    reading.add(records)


def density_records(file: NetcdfFile, name: str, at: dict[str, int]) -> Records:
    """A density variable as m²/Hz on time and frequency, with the moments of its directions."""
    units, of_time = file.units(name), time_name(file)
    of_freq, of_direction = _axis(file, name, "f|freq.*"), _axis(file, name, "dir.*|theta")
    assert of_freq
    time, freq = file.time(of_time), file.values(of_freq)
    order = [dim for dim in (*file.dims(of_time), of_freq, of_direction) if dim]

    def table(variable: str, rows: slice = slice(None)) -> Array:
        dims = [dim for dim in file.dims(variable) if dim not in at]
        values = file.values(variable, at | dict.fromkeys(file.dims(of_time), rows), any_range="log" in units)
        values = values.transpose([dims.index(dim) for dim in order if dim in dims])
        return values if set(file.dims(of_time)) & set(dims) else values[None]

    def linear(values: Array) -> Array:
        if name == "d2fd":  # A missing bin holds nothing.
            return np.asarray(np.nan_to_num(10**values))
        return np.maximum(10**values - 1e-12, 0) if "log" in units else values

    if name == "d2fd" and freq.min() >= 1:  # ERA5 numbers its frequencies and directions from 1.
        freq = 0.03453 * 1.1 ** (freq - 1)
    if of_direction:
        kept, coming_from, step = _directions(file, name, of_direction)
        blocks = [
            over_directions(
                linear(table(name, slice(first, first + _BLOCK_RECORDS)))[..., kept] * step,
                coming_from,
                North.TRUE,
            )
            for first in range(0, max(time.size, 1), _BLOCK_RECORDS)
        ]
        density = np.concatenate([block[0] for block in blocks])
        moments = {
            key: np.concatenate([block[1][key] for block in blocks]) for key in blocks[0][1] if kept.size > 2
        }
    else:
        density = linear(table(name))
        beside = [
            n for n in file if n != name and {*file.dims(n)} == {*file.dims(name)} and file.is_numeric(n)
        ]
        moments = _stored_moments({other: table(other) for other in beside}, file)
    if len(density) != time.size:
        raise InputError(f"variable {name}: it does not lie on the times of {of_time}")
    if name == "density" and "scale_density" in file:  # SWAN packs each spectrum by its own factor.
        density = density * file.values("scale_density", at).reshape(-1, 1)
    try:
        scale = density_scale(
            units, "" if name == "d2fd" else file.units(of_freq), has_directions=bool(of_direction)
        )
    except InputError as error:
        raise InputError(f"variable {name}: {error}") from None
    width = _widths(file, of_freq)
    width = None if width is None else width * scale.to_hertz
    return spectra(time, freq * scale.to_hertz, density * scale.to_density, width, **moments)


def _widths(file: NetcdfFile, of_freq: str) -> Array | None:
    if "frequency1" in file and "frequency2" in file:
        return file.values("frequency2") - file.values("frequency1")
    return file.values("bandwidth") if "bandwidth" in file and file.dims("bandwidth") == (of_freq,) else None


def _directions(file: NetcdfFile, name: str, axis: str) -> tuple[Array, Array, float]:
    """Which to use, where their waves come from, and their width in the angle that the density is per."""
    angles, in_radians, units = file.values(axis), "rad" in file.units(axis), file.units(name)
    if angles.size == 1:
        return np.zeros(1, int), angles, 1.0
    degrees = np.degrees(angles) if in_radians else angles
    if name == "d2fd":
        degrees = (7.5 + 15 * (angles - 1) if angles.max() == angles.size else degrees) + 180
    elif is_cartesian(file):
        degrees = turned(degrees, "cartesian", "from")
    elif re.search(
        r"(?<![a-z])to[ _]direction",
        f"{file.attribute(axis, 'standard_name')} {file.attribute(axis, 'long_name')}",
    ) and "from_direction" not in file.attribute(axis, "standard_name"):
        degrees = turned(degrees, "to", "from")
    kept, step = distinct_directions(degrees)
    if not step:
        raise InputError(f"variable {axis}: the directions repeat or are unevenly spaced")
    per_radian = "rad" in units or name == "d2fd" or (in_radians and "deg" not in units)
    return kept, degrees[kept], float(np.radians(step)) if per_radian else step


def _stored_moments(found: Columns, file: NetcdfFile) -> Columns:
    if found.keys() >= MOMENTS.keys():
        return as_moments(found["a1"] + 1j * found["b1"], found["a2"] + 1j * found["b2"], North.TRUE)
    of_ndbc = ("mean_wave_dir", "wave_spectrum_r1", "principal_wave_dir", "wave_spectrum_r2")
    if found.keys() >= {*of_ndbc}:
        alpha1, r1, alpha2, r2 = (np.where(found[name] < 999, found[name], np.nan) for name in of_ndbc)
        scale = 0.01 if np.nanmax(r1, initial=0) > 1.5 else 1
        return from_angles(alpha1, scale * r1, alpha2, scale * r2, North.TRUE)
    for direction, spread in (("th1m", "sth1m"), ("theta_1d", "spread_1d")):
        if direction in found and spread in found:
            coming_from = turned(found[direction], "cartesian" if is_cartesian(file) else "from", "from")
            return from_spread(coming_from, found[spread], North.TRUE)
    return {}
