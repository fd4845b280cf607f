"""A record's directions from its moments. Moments are averaged, never angles."""

from dataclasses import replace

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array, Columns, pick, ratio
from twinsea.schema.codes import DirectionSource, North
from twinsea.schema.parts import Records
from twinsea.schema.records import DIRECTIONS, MOMENTS
from twinsea.stages.mapping import labelled

_ANGLES = ("dir_mean", "dir_peak", "current_direction")  # What an instrument's compass gives.
_LEAST_SHARE = 0.5  # Of the energy, that must have a direction.


def coming_from(first: Array) -> Array:
    """In degrees clockwise from north, from a1 + i b1."""
    return np.asarray(np.where(np.abs(first) > 0, (270 - np.angle(first, deg=True)) % 360, np.nan))


def spread_of(first: Array) -> Array:
    return np.asarray(np.degrees(np.sqrt(2 * (1 - np.minimum(np.abs(first), 1)))))


def mean_moment(energy: Array, first: Array) -> tuple[Array, Array]:
    """a1 + i b1 over the bands that have one, and those bands' share of the energy."""
    # One layout, since a sum's last digit depends on it.
    energy, first = np.ascontiguousarray(energy), np.ascontiguousarray(first)
    known = np.isfinite(first)
    directed = (energy * known).sum(-1)
    share = ratio(directed, energy.sum(-1))
    mean = (energy * np.where(known, first, 0)).sum(-1) * ratio(1, directed)
    return np.where(share >= _LEAST_SHARE, mean, np.nan), share


def with_directions(records: Records, declination: float | None, *, wanted: bool) -> Records:
    """Those of the moments, or else the provider's own; turned to true north where the declination allows."""
    columns, size = records.columns, len(records.time)
    if not wanted or "north" not in columns:
        return replace(
            records, columns={name: v for name, v in columns.items() if name not in DIRECTIONS | MOMENTS}
        )
    if declination is not None:
        columns = columns | _turned(columns, np.where(columns["north"] == North.MAGNETIC, declination, 0))
    if "a1" in columns and records.bands and records.density is not None:
        first = columns["a1"].astype(float) + 1j * columns["b1"]
        mean = mean_moment(records.density * records.bands.width, first)[0]
        peak = np.where(
            np.isfinite(records.density[:, 0]), pick(first, np.nan_to_num(records.density).argmax(-1)), np.nan
        )
        found = {
            "dir_mean": coming_from(mean),
            "spread": spread_of(mean),
            "dir_peak": coming_from(peak),
            "spread_peak": spread_of(peak),
        }
        columns = columns | {
            name: np.where(np.isnan(v), columns.get(name, np.nan), v) for name, v in found.items()
        }
    known = np.asarray(
        np.isfinite([columns.get(name, np.full(size, np.nan)) for name in ("dir_mean", "dir_peak")]).any(0)
    )
    source = columns.get("dir_source", DirectionSource.PROVIDER)
    return replace(
        records, columns=columns | {"north": known * columns["north"], "dir_source": known * source}
    )


def unused_declination(records: xr.Dataset, declination: float | None) -> list[str]:
    """A warning, if one is given and directions of an unstated north were left as they are."""
    unstated = np.count_nonzero(records["north"].values == North.AS_GIVEN)
    if not declination or not unstated:
        return []
    return [
        f"station.magnetic_declination is not applied to {unstated} records, whose files do not say that "
        "their directions are magnetic"
    ]


def to_true_north(records: xr.Dataset, declination: float) -> xr.Dataset:
    """Finished records, with their magnetic directions turned."""
    names = (*_ANGLES, *MOMENTS, "system_direction", "north")
    columns = {name: records[name].values for name in names if name in records}
    degrees = np.where(columns["north"] == North.MAGNETIC, declination, 0)
    turned = _turned(columns, degrees)
    if "system_direction" in columns:
        turned["system_direction"] = (columns["system_direction"] + degrees[:, None]) % 360
    return records.assign({name: labelled(name, values) for name, values in turned.items()})


def _turned(columns: Columns, degrees: Array) -> Columns:
    turned: Columns = {name: (columns[name] + degrees) % 360 for name in _ANGLES if name in columns}
    for order in (1, 2) if "a1" in columns else ():
        moment = (columns[f"a{order}"] + 1j * columns[f"b{order}"]) * np.exp(
            -1j * order * np.radians(degrees)
        )[:, None]
        turned |= {f"a{order}": moment.real.astype(np.float32), f"b{order}": moment.imag.astype(np.float32)}
    return turned | {"north": np.where(columns["north"] == North.MAGNETIC, North.TRUE, columns["north"])}
