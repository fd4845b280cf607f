"""The months and seasons that tables are given by."""

from collections.abc import Iterator

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.clock import calendar, local_months

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
SEASONS = ["DJF", "MAM", "JJA", "SON"]

Groups = Iterator[tuple[str, Array | slice]]


def month_of_year(time: Array, utc_offset: float) -> Array:
    return np.asarray(local_months(time, utc_offset).astype(np.int64) % 12)


def by_month(time: Array, utc_offset: float) -> Groups:
    """Each month of a sorted series, and then `all`."""
    months, month = calendar(time, utc_offset)
    edges = np.searchsorted(month, np.arange(months.size + 1))
    yield from ((str(label), slice(*edges[n : n + 2])) for n, label in enumerate(months))
    yield "all", slice(None)


def by_month_of_year(time: Array, utc_offset: float, *, with_seasons: bool = False) -> Groups:
    """Those that occur, with all years together, and then `all`."""
    month = month_of_year(time, utc_offset)
    for names, which in ((MONTHS, month), (SEASONS, (month + 1) % 12 // 3))[: 1 + with_seasons]:
        yield from ((names[n], np.flatnonzero(which == n)) for n in np.unique(which))
    yield "all", slice(None)
