"""Start-up is half of a year's run, so it is worth shortening."""

import contextlib
import gc
from collections.abc import Iterator


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    """Imports make many objects and no garbage, so searching for it wastes an eighth of their time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if not gc.get_freeze_count():  # This pair moves them to the oldest generation without a search.
            gc.freeze()
            gc.unfreeze()
        if was_enabled:
            gc.enable()


def warm_up() -> None:
    """Set off what numba and xarray load on first use, so that another core can read meanwhile."""
    import numpy as np
    import xarray as xr

    from twinsea_kernels.outliers import window_medians

    window_medians(np.zeros(0), np.zeros(0, np.int64), np.zeros(0, np.int64))
    xr.Variable("time", [])
