"""One simulated sea of parameters, for tests that spell it in many ways."""

import numpy as np
import pandas as pd

import twinsea
from tests.support.inputs import save

SERIAL = {"engine": {"workers": 1}}


def sea(count=72, start="2021-07-13"):
    hour = np.arange(count)
    hm0 = 1.6 + 0.5 * np.sin(hour / 7)
    columns = {
        "hm0": hm0,
        "hmax": 1.7 * hm0,
        "tp": 8.3 + np.sin(hour / 11),
        "tz": 6.1 + 0.7 * np.sin(hour / 11),
        "dir_mean": 100 + 22.5 * (hour // 6 % 5),
        "wind_speed": 7 + 3 * np.sin(hour / 5),
        "wind_direction": 80 + 10 * (hour % 7),
        "current_speed": 0.6 + 0.4 * np.sin(hour / 2),
        "current_direction": 20 + 180 * (hour // 6 % 2) + hour % 5,
    }
    return pd.DataFrame(columns, pd.date_range(start, periods=count, freq="h", name="time")).round(2)


SEA = sea()


def rows_of(*columns, separator=",", time=SEA.index):
    """Lines of the time and these columns, which are names of the sea's or any values."""
    cells = [time, *(SEA[column] if isinstance(column, str) else column for column in columns)]
    return "".join(separator.join(map(str, row)) + "\n" for row in zip(*cells, strict=True))


def read(path, content=None, station=None, **settings):
    if content is not None:
        save(path, content)
    return twinsea.read(path, SERIAL | {"input": settings, "station": station or {}})


def assert_same(records, *names, truth=SEA):
    np.testing.assert_array_equal(records["time"], truth.index)
    for name in names:
        np.testing.assert_allclose(records[name], truth[name], atol=0.006, err_msg=name)
