"""Series of wave parameters, as a table of them is read."""

import numpy as np
import pandas as pd
import xarray as xr


def parameters(hm0, hours=1, start="2018-01-01", *, time=None, **columns):
    """A Dataset with these heights, and no spectra."""
    if time is None:
        time = pd.Timestamp(start) + pd.to_timedelta(np.arange(len(hm0)) * hours, "h")
    given = {name: np.broadcast_to(values, len(time)).astype(float) for name, values in columns.items()}
    variables = {name: ("time", values) for name, values in (given | {"hm0": np.array(hm0, float)}).items()}
    no_spectra = (("time", "freq"), np.full((len(time), 3), np.nan))
    return xr.Dataset(variables | {"efth": no_spectra}, {"time": time, "freq": [0.1, 0.2, 0.3]})


def weather(size, seed=0, *, mean=1.2, noise=0.05, hours=30):
    """Hourly heights whose logarithm wanders, with a memory of so many hours, and a measurement's noise."""
    from scipy.signal import lfilter

    rng = np.random.default_rng(seed)
    kept = np.exp(-2 / hours)
    level = lfilter([1], np.poly([kept, kept]), rng.standard_normal(size + 500))[500:]
    return mean * np.exp(0.5 * level / level.std() + noise * rng.standard_normal(size))


def with_typhoon(hm0, at, peak=9.0):
    """It rises within 6 h, and is gone 9 h later."""
    return np.maximum(hm0, np.interp(np.arange(len(hm0)), [at - 6, at, at + 9], [0, peak, 0]))
