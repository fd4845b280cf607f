"""Choose one point of a file that holds several."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import Question
from twinsea.core.messages import Message, joined_by_semicolons

_MOST_LISTED = 12
_FURTHEST_DEGREES = 1.0  # From a wanted position to its station, unless the grid is coarser.
_KM_PER_DEGREE = 111
_POSITION = re.compile(r"\s*([-+]?\d+(?:\.\d*)?)\s*,\s*([-+]?\d+(?:\.\d*)?)\s*")  # 22.5, -114


class _Positions(NamedTuple):
    """Of each station, in degrees."""

    latitude: Array
    longitude: Array


def choose_station(
    wanted: str | None, names: Sequence[str], latitude: Array | None = None, longitude: Array | None = None
) -> int:
    """The index of the wanted station: by name, else by number from 1, else the nearest to `lat,lon`.

    A file of one point needs no choice. If there is no such station, a `Question` lists those there are.
    """
    if len(names) == 1:
        return 0
    positions = None
    if latitude is not None and longitude is not None and np.isfinite(latitude + longitude).any():
        positions = _Positions(latitude, longitude)
    example = {"station": names[0] or "1"}
    if not wanted:
        message = Message(
            "it holds {count} stations; set input.station to one: {stations}",
            count=len(names),
            stations=_listing(names, positions),
        )
        raise Question(message, example)

    lower_names = [name.strip().lower() for name in names]
    if wanted.strip().lower() in lower_names:
        return lower_names.index(wanted.strip().lower())
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1

    cause = Message("it has no station {wanted}", wanted=repr(wanted))
    point = _POSITION.fullmatch(wanted)
    if point and positions:
        distances = _degrees_from(float(point[1]), float(point[2]), positions)
        nearest = int(np.nanargmin(distances))
        if distances[nearest] <= _furthest_degrees(positions.latitude):
            return nearest
        cause = Message(
            "its nearest point lies {distance} km from {wanted}",
            distance=f"{_KM_PER_DEGREE * distances[nearest]:.0f}",
            wanted=wanted,
        )
    message = Message(
        "{cause} (input.station); it holds: {stations}", cause=cause, stations=_listing(names, positions)
    )
    raise Question(message, example)


def _degrees_from(latitude: float, longitude: float, positions: _Positions) -> Array:
    """Each station's distance from a point, in degrees of latitude."""
    north = positions.latitude - latitude
    east = (positions.longitude - longitude + 180) % 360 - 180
    return np.asarray(np.hypot(north, east * np.cos(np.radians(positions.latitude))))


def _furthest_degrees(latitude: Array) -> float:
    """How far the nearest station may be: half the spacing of a coarse grid, or else `_FURTHEST_DEGREES`."""
    spacing = np.diff(np.unique(latitude[np.isfinite(latitude)]))
    if spacing.size < 2:
        return _FURTHEST_DEGREES
    return max(_FURTHEST_DEGREES, float(spacing.min() / 2))


def _listing(names: Sequence[str], positions: _Positions | None) -> str:
    """The first stations, each with its number, name and position."""
    entries = []
    for index, name in enumerate(names[:_MOST_LISTED]):
        entry = str(index + 1)
        if name:
            entry += f" {name!r}"
        if positions:
            position = f"{positions.latitude[index]:.6g},{positions.longitude[index]:.6g}"
            entry = Message("{station} at {position}", station=entry, position=position)
        entries.append(entry)
    if len(names) > _MOST_LISTED:
        entries.append(Message("and {count} more", count=len(names) - _MOST_LISTED))
    return joined_by_semicolons(entries)
