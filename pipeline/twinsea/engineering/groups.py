"""The months and seasons that tables are given by."""

from collections.abc import Iterator

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.clock import calendar, local_months

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
SEASONS = ["DJF", "MAM", "JJA", "SON"]
DAYS_IN_MONTH = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
DAYS_A_YEAR = float(DAYS_IN_MONTH.sum())

Rows = Array | slice
Group = tuple[str, Rows]  # A label, and the rows of the series that belong to it.


def month_of_year(time: Array, utc_offset: float) -> Array:
    """The index in `MONTHS` of each time, on the station's clock."""
    return np.asarray(local_months(time, utc_offset).astype(np.int64) % 12)


def season_of_month(month: Array) -> Array:
    """The index in `SEASONS` of each index in `MONTHS`."""
    return np.asarray((month + 1) % 12 // 3)


def by_month(time: Array, utc_offset: float) -> Iterator[Group]:
    """Each month of a sorted series, such as `2018-01`, and then `all`."""
    months, month = calendar(time, utc_offset)
    edges = np.searchsorted(month, np.arange(months.size + 1))
    for index, label in enumerate(months):
        yield str(label), slice(edges[index], edges[index + 1])
    yield "all", slice(None)


def by_month_of_year(month: Array) -> list[Group]:
    """Each calendar month that occurs, with all years together, and then `all`.

    `month` is what `month_of_year` returns.
    """
    return [*_occurring(MONTHS, month), ("all", slice(None))]


def counts_by_month(month: Array) -> Array:
    """How often each of the twelve months occurs, and then how often all do."""
    return np.append(np.bincount(month, minlength=12), month.size)


def by_season(month: Array) -> list[Group]:
    """Each season that occurs, with all years together. `month` is what `month_of_year` returns."""
    return list(_occurring(SEASONS, season_of_month(month)))


def _occurring(labels: list[str], label_index: Array) -> Iterator[Group]:
    for index, label in enumerate(labels):
        rows = np.flatnonzero(label_index == index)
        if rows.size:
            yield label, rows
