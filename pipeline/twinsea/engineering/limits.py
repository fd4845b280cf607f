"""By how much each record, and each hour of the day, exceeds an operation's limits."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from twinsea.config.operations import ABOVE_PERIOD, BY_PERIOD, Limits, Operation, limited
from twinsea.core.arrays import Array, Columns
from twinsea.core.bands import Bands
from twinsea.engineering.windows import Clock
from twinsea.models.sun import is_daylight
from twinsea.schema.records import RECORD_VARIABLES

TOLERANCE = 1e-9  # A value that equals its limit holds it, whatever rounding does.


def excesses(
    limits: Limits, alpha: float, records: xr.Dataset, motions: Columns, energy: Array, bands: Bands
) -> Columns:
    """Positive where a limit fails, and NaN where a record lacks its quantity. `energy` is by band."""

    def value_of(subject: str) -> Array:
        if subject in motions:
            return motions[subject]
        if above := ABOVE_PERIOD.fullmatch(subject):
            return np.asarray(
                4 * np.sqrt((energy * bands.share_below(np.array(1 / max(float(above[1]), 1e-3)))).sum(-1))
            )
        return records[subject].values.astype(float) if subject in records else np.full(len(energy), np.nan)

    found = {}
    for name, limit in limits.items():
        subject, sign = limited(name)
        if isinstance(limit, tuple):
            by = BY_PERIOD.fullmatch(name)
            assert by
            # Longer periods than the table has are the more dangerous, so no height is allowed there.
            periods, heights = np.array(limit).T
            found[name] = value_of("hm0") - alpha * np.interp(value_of(by[1]), periods, heights, right=0)
        else:
            is_exempt = (
                sign < 0
                or subject == "dpt"
                or (subject in RECORD_VARIABLES and RECORD_VARIABLES[subject].units == "s")
            )
            found[name] = sign * (value_of(subject) - limit * (1 if is_exempt else alpha))
    return found


def hours_of_work(operation: Operation, clock: Clock, records: xr.Dataset) -> Columns:
    """The same for each step, by its middle: outside the shift, or in the dark."""
    middle, found = clock.seconds + clock.step / 2, {}
    if operation.shift:
        first, last = operation.shift
        hour = middle / 3600 + records.attrs.get("utc_offset", 0)
        found["shift"] = np.where((hour - first) % 24 < ((last - first) % 24 or 24), -1.0, 1.0)
    if operation.daylight and "lat" in records.coords and "lon" in records.coords:
        found["daylight"] = np.where(
            is_daylight(middle, latitude=float(records["lat"]), longitude=float(records["lon"])), -1.0, 1.0
        )
    elif operation.daylight:
        found["daylight"] = np.full(middle.size, np.nan)
    return found


def verdict(found: Sequence[Array]) -> tuple[Array, Array]:
    """Good where every limit holds, and bad where one fails. What is neither is unknown."""
    table = np.array(found)
    return np.asarray((table <= TOLERANCE).all(0)), np.asarray((table > TOLERANCE).any(0))
