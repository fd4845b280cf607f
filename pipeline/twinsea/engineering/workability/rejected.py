"""Which rejected records may have been a real sea, such as a squall's."""

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array
from twinsea.core.clock import epoch_seconds
from twinsea.schema.codes import PHYSICS_TESTS, QcTest, is_usable

_IMPOSSIBLE_SEA_TESTS = int(PHYSICS_TESTS | QcTest.OUT_OF_RANGE | QcTest.OUT_OF_WATER)
_MOST_GROWTH = 5  # No squall raises a sea by more than this factor.
_LOWEST_BASE_METRES = 1.0  # For that growth, a lower sea counts as this high.


def may_be_a_sea(records: xr.Dataset) -> Array:
    """Which records are usable, or are rejected but allowed by physics and by the sea about them."""
    usable = is_usable(records["qc_flag"].values)
    if not usable.any():
        return usable
    seconds = epoch_seconds(records["time"].values)
    hm0 = records["hm0"].values
    surrounding_hm0 = np.interp(seconds, seconds[usable], hm0[usable])
    is_within_reach = hm0 <= _MOST_GROWTH * np.maximum(surrounding_hm0, _LOWEST_BASE_METRES)
    is_possible = (records["qc_tests"].values & _IMPOSSIBLE_SEA_TESTS) == 0
    return np.asarray(usable | (is_within_reach & is_possible))
