"""Give the records the wind and current of other files, by time."""

from collections.abc import Sequence

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.clock import cadence, epoch_seconds
from twinsea.ingest.merge_duplicates import stacked
from twinsea.schema.parts import Records

# Seconds within which a value always holds, and beyond which it never does.
_NEAREST, _FURTHEST = 1800, 3 * 3600


def joined_weather(seconds: Array, own: Columns, parts: Sequence[Records]) -> Columns:
    """A record's own value stands. Else it takes the nearest, up to half that series' step away."""
    found: Columns = {}
    when = np.concatenate([epoch_seconds(part.time) for part in parts])
    for speed, direction in (("wind_speed", "wind_direction"), ("current_speed", "current_direction")):
        speeds, directions = stacked(parts, speed), stacked(parts, direction)
        rows = np.flatnonzero(np.isfinite(speeds))
        rows = rows[np.lexsort((-speeds[rows], when[rows]))]
        rows = rows[np.diff(when[rows], prepend=-np.inf) > 0]
        if rows.size:
            nearest = np.searchsorted((when[rows][1:] + when[rows][:-1]) / 2, seconds)
            reach = np.clip(np.nan_to_num(cadence(when[rows])) / 2, _NEAREST, _FURTHEST)[nearest]
            takes = np.isnan(own[speed]) & (np.abs(when[rows][nearest] - seconds) <= reach)
            found[speed] = np.where(takes, speeds[rows][nearest], own[speed])
            found[direction] = np.where(takes, directions[rows][nearest], own[direction])
    return found
