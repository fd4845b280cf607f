"""Calendar months that the records only touch, and so cannot speak for."""

import pandas as pd

from twinsea.wording import _

_BARELY_OBSERVED = 1 / 3  # Of the known hours of the month that has most.


def is_barely_observed(table: pd.DataFrame) -> "pd.Series[bool]":
    """By row of a table with `month` and `known_hours`. A time zone may leave a month just one evening."""
    is_month = table["month"] != "all"
    hours = table["known_hours"]
    return is_month & hours.lt(_BARELY_OBSERVED * hours[is_month].max())


def month_labels(table: pd.DataFrame) -> list[str]:
    """Each row's month in words. One that was barely observed says for how long."""
    labels = []
    for month, hours, is_barely in zip(
        table["month"], table["known_hours"], is_barely_observed(table), strict=True
    ):
        if is_barely and hours:
            labels.append(_("{month} (only {hours:.0f} h)", month=_(month), hours=max(hours, 1)))
        else:
            labels.append(_(month))
    return labels


def is_one_sample(months: pd.DataFrame) -> bool:
    """Whether most of the calendar months that were observed at all were so in one year only."""
    observed = months[(months["month"] != "all") & (months["known_hours"] > 0)]
    return bool(observed["years"].median() < 2)
