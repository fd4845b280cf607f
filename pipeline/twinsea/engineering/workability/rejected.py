"""Which rejected records may have been a real sea, such as a squall's."""

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array
from twinsea.core.clock import epoch_seconds
from twinsea.schema.codes import PHYSICS_TESTS, QcTest, is_usable

_NO_SEA = int(PHYSICS_TESTS | QcTest.OUT_OF_RANGE | QcTest.OUT_OF_WATER)
# No squall raises a sea by more than this factor. One under the base counts as that, in metres.
_MOST_GROWTH = 5
_BASE = 1.0


def may_be_a_sea(records: xr.Dataset) -> Array:
    """The usable records, and those rejected ones that physics and the sea about them allow."""
    usable = is_usable(records["qc_flag"].values)
    if not usable.any():
        return usable
    seconds = epoch_seconds(records["time"].values)
    hm0 = records["hm0"].values
    about = np.interp(seconds, seconds[usable], hm0[usable])
    is_within_reach = hm0 <= _MOST_GROWTH * np.maximum(about, _BASE)
    return np.asarray(usable | (is_within_reach & (records["qc_tests"].values & _NO_SEA == 0)))
