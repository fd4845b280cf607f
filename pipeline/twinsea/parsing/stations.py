"""Choose one point of a file that holds several."""

import re
from collections.abc import Sequence

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import Question

_MOST_LISTED = 12
_FURTHEST_DEGREES = 1.0


def choose_station(
    wanted: str | None, names: Sequence[str], latitude: Array | None = None, longitude: Array | None = None
) -> int:
    """By name, else by number from 1, else the nearest to `lat,lon`. A file of one point needs no choice."""
    if len(names) == 1:
        return 0
    lower = [name.strip().lower() for name in names]
    placed = latitude is not None and longitude is not None and np.isfinite(latitude + longitude).any()
    cause = f"it holds {len(names)} stations; set input.station to one"
    if wanted:
        if wanted.strip().lower() in lower:
            return lower.index(wanted.strip().lower())
        if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
            return int(wanted) - 1
        cause = f"it has no station {wanted!r} (input.station); it holds"
        position = re.fullmatch(r"\s*([-+]?\d+(?:\.\d*)?)\s*,\s*([-+]?\d+(?:\.\d*)?)\s*", wanted)
        if position and placed:
            assert latitude is not None
            assert longitude is not None
            north, east = latitude - float(position[1]), (longitude - float(position[2]) + 180) % 360 - 180
            distance = np.hypot(north, east * np.cos(np.radians(latitude)))
            nearest = int(np.nanargmin(distance))
            spacing = np.diff(np.unique(latitude[np.isfinite(latitude)]))
            if distance[nearest] <= max(
                _FURTHEST_DEGREES, spacing.min(initial=np.inf) / 2 * (spacing.size > 1) if spacing.size else 0
            ):
                return nearest
            cause = (
                f"its nearest point lies {111 * distance[nearest]:.0f} km from {wanted} "
                "(input.station); it holds"
            )

    def entry(index: int) -> str:
        place = f" at {latitude[index]:.6g},{longitude[index]:.6g}" if placed else ""  # type: ignore[index]
        return f"{index + 1}{f' {names[index]!r}' * bool(names[index])}{place}"

    more = f"; and {len(names) - _MOST_LISTED} more" * (len(names) > _MOST_LISTED)
    listed = "; ".join(map(entry, range(min(len(names), _MOST_LISTED))))
    raise Question(f"{cause}: {listed}{more}", {"station": names[0] or "1"})
