"""Load now what would be loaded on first use, while the other cores have work that does not need the GIL."""

import xarray as xr

from twinsea_kernels.ahead import load_numba


def warm_up() -> None:
    """Set off the imports that numba and xarray put off until their first call."""
    load_numba()
    xr.Variable("time", [])
