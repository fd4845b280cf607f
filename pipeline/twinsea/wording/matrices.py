"""The scatter, rose and persistence tables as matrices with headings, for the report and the workbook."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from twinsea.wording import _
from twinsea.wording.months import month_labels

_COMPASS = (
    "N",
    "NNE",
    "NE",
    "ENE",
    "E",
    "ESE",
    "SE",
    "SSE",
    "S",
    "SSW",
    "SW",
    "WSW",
    "W",
    "WNW",
    "NW",
    "NNW",
)
_POINT_DEGREES = 360 / len(_COMPASS)
_ROUNDING = 1e-6


def compass(degrees: float) -> str:
    """The point of the compass, such as NNE, if the direction is exactly one; else its degrees."""
    if degrees % _POINT_DEGREES == 0:
        return nearest_compass_point(degrees)
    return f"{degrees:g}°"


def nearest_compass_point(degrees: float) -> str:
    return _COMPASS[round(degrees / _POINT_DEGREES) % len(_COMPASS)]


def scatter_matrix(table: pd.DataFrame, most_columns: float = np.inf) -> pd.DataFrame | None:
    """The counts of the whole period by height and period, or None if no record has a period.

    Classes of period are joined if there are more than `most_columns`.
    """
    whole = table[table["season"] == "all"]
    own_width = (whole["period_to"] - whole["period_from"]).max()
    if not own_width > 0:
        return None
    class_count = (whole["period_to"].max() - whole["period_from"].min()) / own_width
    # One column is kept spare, since the joined classes need not begin where the first class does.
    width = own_width * max(np.ceil(class_count / (most_columns - 1) - _ROUNDING), 1)
    classes = np.floor(whole["period_from"] / width + _ROUNDING)
    every_class = np.arange(classes.min(), classes.max() + 1)
    return _counts_by_height(whole, classes, every_class, lambda n: f"{n * width:g}–{(n + 1) * width:g}")


def rose_matrix(table: pd.DataFrame, sectors: int) -> pd.DataFrame | None:
    """The counts of the whole period by height and direction, or None if no record has a direction."""
    whole = table[table["season"] == "all"]
    if whole["sector"].isna().all():
        return None
    width = 360 / sectors
    return _counts_by_height(
        whole, (whole["sector"] / width).round(), np.arange(sectors), lambda n: compass(n * width)
    )


def _counts_by_height(
    table: pd.DataFrame,
    classes: "pd.Series[float]",
    every_class: np.ndarray,
    title_of: Callable[[float], str],
) -> pd.DataFrame:
    """A row for each height, a column for each of `every_class`, and one for records with no class."""
    # As infinity, records with no value get a class of their own, which sorts last.
    keys = [values.fillna(np.inf) for values in (table["height_from"], table["height_to"], classes)]
    grid = table.groupby(keys)["count"].sum().unstack(fill_value=0)
    grid = grid.reindex(columns=np.union1d(every_class, grid.columns), fill_value=0)
    titles = [title_of(float(number)) if np.isfinite(float(number)) else _("none") for number in grid.columns]
    labels = [f"{low:g}–{high:g}" if np.isfinite(low) else _("none") for low, high in grid.index]
    return pd.DataFrame(grid.to_numpy(), labels, titles)


def with_totals(matrix: pd.DataFrame) -> pd.DataFrame:
    matrix = matrix.assign(**{_("all"): matrix.sum(axis="columns")})
    return pd.concat([matrix, matrix.sum().to_frame(_("all")).T])


def persistence_matrix(table: pd.DataFrame) -> pd.DataFrame:
    """The share of possible starts, with a row for each height and window, and a column for each month."""
    grid = table.pivot(index=["hm0", "hours"], columns="month", values="start_share_known")
    months = table.groupby("month", sort=False)["known_hours"].max().reset_index()
    return grid.reindex(columns=months["month"]).set_axis(month_labels(months), axis="columns")
