"""A record's directions from its moments. Moments are averaged, never angles."""

from dataclasses import replace

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array, Columns, pick, ratio
from twinsea.core.bands import Bands
from twinsea.core.messages import Message
from twinsea.schema.codes import DirectionSource, North
from twinsea.schema.parts import Records
from twinsea.schema.records import DIRECTIONS, MOMENTS
from twinsea.stages.mapping import labelled

_ANGLES = ("dir_mean", "dir_peak", "current_direction")  # What an instrument's compass gives.
_LEAST_SHARE = 0.5  # Of the energy, that must have a direction.


def coming_from(first_moment: Array) -> Array:
    """The direction that waves come from, in degrees clockwise from north, given a1 + i b1.

    The moment's own angle is anticlockwise from east, and is the way that the waves go.
    """
    direction = (270 - np.angle(first_moment, deg=True)) % 360
    return np.asarray(np.where(np.abs(first_moment) > 0, direction, np.nan))


def spread_of(first_moment: Array) -> Array:
    """The directional spread √(2 (1 - r1)) in degrees, where r1 is the magnitude of a1 + i b1."""
    r1 = np.minimum(np.abs(first_moment), 1)
    return np.asarray(np.degrees(np.sqrt(2 * (1 - r1))))


def mean_moment(energy: Array, first_moment: Array) -> tuple[Array, Array]:
    """The energy-weighted mean of a1 + i b1 over the bands that have one, and their share of the energy.

    Bands are on the last axis. The mean is NaN where that share is too small.
    """
    # One layout in memory, since a sum's last digit depends on it.
    energy = np.ascontiguousarray(energy)
    first_moment = np.ascontiguousarray(first_moment)
    has_moment = np.isfinite(first_moment)
    directed_energy = (energy * has_moment).sum(-1)
    share = ratio(directed_energy, energy.sum(-1))
    mean = (energy * np.where(has_moment, first_moment, 0)).sum(-1) * ratio(1, directed_energy)
    return np.where(share >= _LEAST_SHARE, mean, np.nan), share


def with_directions(records: Records, declination: float | None, *, wanted: bool) -> Records:
    """The records with mean and peak directions: from their moments, or else as the provider gives them.

    With a `declination` in degrees, magnetic directions are turned to true north. If directions are not
    `wanted`, they and the moments are removed.
    """
    columns = records.columns
    if not wanted or "north" not in columns:
        kept = {name: values for name, values in columns.items() if name not in DIRECTIONS | MOMENTS}
        return replace(records, columns=kept)

    columns = dict(columns)
    if declination is not None:
        columns |= _turned(columns, _degrees_to_true_north(columns["north"], declination))
    if "a1" in columns and records.bands and records.density is not None:
        first_moment = columns["a1"].astype(float) + 1j * columns["b1"]
        for name, values in _directions_from_moments(records.density, records.bands, first_moment).items():
            columns[name] = np.where(np.isnan(values), columns.get(name, np.nan), values)

    absent = np.full(len(records.time), np.nan)
    has_direction = np.isfinite(columns.get("dir_mean", absent)) | np.isfinite(
        columns.get("dir_peak", absent)
    )
    source = columns.get("dir_source", DirectionSource.PROVIDER)
    columns["north"] = np.where(has_direction, columns["north"], North.NO_DIRECTION.value)
    columns["dir_source"] = np.where(has_direction, source, DirectionSource.NONE.value)
    return replace(records, columns=columns)


def _directions_from_moments(density: Array, bands: Bands, first_moment: Array) -> Columns:
    """The direction and spread in degrees, of each whole spectrum and of its highest band.

    Both arguments are by record and band.
    """
    mean, _ = mean_moment(density * bands.width, first_moment)
    has_spectrum = np.isfinite(density[:, 0])
    peak_band = np.nan_to_num(density).argmax(-1)
    at_peak = np.where(has_spectrum, pick(first_moment, peak_band), np.nan)
    return {
        "dir_mean": coming_from(mean),
        "spread": spread_of(mean),
        "dir_peak": coming_from(at_peak),
        "spread_peak": spread_of(at_peak),
    }


def unused_declination(records: xr.Dataset, declination: float | None) -> list[str]:
    """A warning, if a declination is given but directions of an unstated north were left as they are."""
    unstated = np.count_nonzero(records["north"].values == North.AS_GIVEN)
    if not declination or not unstated:
        return []
    return [
        Message(
            "station.magnetic_declination is not applied to {count} records, whose files do not say that "
            "their directions are magnetic",
            count=unstated,
        )
    ]


def to_true_north(records: xr.Dataset, declination: float) -> xr.Dataset:
    """A Dataset of finished records, with its magnetic directions turned by `declination` degrees."""
    names = (*_ANGLES, *MOMENTS, "system_direction", "north")
    columns = {name: records[name].values for name in names if name in records}
    degrees = _degrees_to_true_north(columns["north"], declination)
    turned = _turned(columns, degrees)
    if "system_direction" in columns:
        turned["system_direction"] = (columns["system_direction"] + degrees[:, None]) % 360
    return records.assign({name: labelled(name, values) for name, values in turned.items()})


def _degrees_to_true_north(north: Array, declination: float) -> Array:
    """The declination for the records whose north is magnetic, and 0 for the others."""
    return np.where(north == North.MAGNETIC, declination, 0)


def _turned(columns: Columns, degrees: Array) -> Columns:
    """The compass directions and the moments, turned clockwise by each record's `degrees`, and `north`."""
    turned: Columns = {name: (columns[name] + degrees) % 360 for name in _ANGLES if name in columns}
    if "a1" in columns:
        for order in (1, 2):
            rotation = np.exp(-1j * order * np.radians(degrees))
            moment = (columns[f"a{order}"] + 1j * columns[f"b{order}"]) * rotation[:, None]
            turned[f"a{order}"] = moment.real.astype(np.float32)
            turned[f"b{order}"] = moment.imag.astype(np.float32)
    turned["north"] = np.where(columns["north"] == North.MAGNETIC, North.TRUE, columns["north"])
    return turned
