"""Dates and clocks as text, in their usual spellings."""

import re

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.parsing.numbers import calendar_time, epoch_time, full_year

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_ISO = r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?"
_PARTS = re.compile(
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(?P<date>\d{8}|(?:\d{1,4}|[a-z]{3,9})[-/. 年](?:\d{1,2}|[a-z]{3,9})(?:[-/. 月]|, )\d{1,4})日?"
    r"(?:(?:[t_]|,? +|(?<=日))(?P<early>[上下]午)? ?(?P<hour>\d\d?)(?:[:时時h]?(?P<minute>\d\d)分?|[时時])?"
    r"(?::?(?P<second>\d\d(?:[.,]\d+)?)秒?)?(?: ?(?P<half>[ap])\.?m\.?)?"
    r" ?(?P<utc>z|utc|gmt)? ?(?:(?P<sign>[-+])(?P<zone_hour>\d\d?)(?::?(?P<zone_minute>\d\d))?)?)?$"
)


def parse_dates(texts: "pd.Series[str]", lines: Array, order: str | None) -> tuple[Array, Array]:
    """Times to the millisecond, NaT where unreadable, and whether each states its zone and so is UTC."""
    if not len(texts):
        return np.empty(0, "datetime64[ms]"), np.empty(0, bool)
    zoned = texts.str.fullmatch(_ISO + r"(?:Z|[-+]\d\d:\d\d)").to_numpy(bool)
    iso = zoned if zoned.all() else zoned | texts.str.fullmatch(_ISO).to_numpy(bool)
    time = np.full(len(texts), np.datetime64("NaT", "ms"))
    # One at a time, since pandas may lend a zone to the stamps that lack one.
    for rows in (zoned, iso & ~zoned):
        parsed = pd.to_datetime(texts[rows], format="ISO8601", errors="coerce", utc=True).dt.tz_localize(None)
        time[rows] = epoch_time(
            (parsed.to_numpy("datetime64[us]") - np.datetime64(0, "us")) / np.timedelta64(1, "s")
        )
    rest = np.isnat(time)
    if rest.any():
        zoned = zoned.copy()
        time[rest], zoned[rest] = _parse_any(texts[rest], lines[rest], order)
    return time, zoned


def _parse_any(texts: "pd.Series[str]", lines: Array, order: str | None) -> tuple[Array, Array]:
    parts = texts.astype(object).str.lower().str.extract(_PARTS)

    def number(name: str) -> Array:
        return np.asarray(parts[name].fillna("0").str.replace(",", ".").astype(float))

    which, dates = pd.factorize(parts["date"].fillna(""))
    firsts = lines[np.unique(which, return_index=True)[1]]
    year, month, day = _calendar(list(dates), np.bincount(which), firsts, order)[which].T
    afternoon = ((parts["half"] == "p") | (parts["early"] == "下午")).to_numpy(bool)
    twelve_hour = (parts["half"].notna() | parts["early"].notna()).to_numpy(bool)
    hour = np.where(twelve_hour, number("hour") % 12 + 12 * afternoon, number("hour"))
    ahead = np.where(parts["sign"] == "-", -60, 60) * (60 * number("zone_hour") + number("zone_minute"))
    time = calendar_time(year, month, day, hour, number("minute"), number("second"))
    return time - ahead.astype("timedelta64[s]"), (parts["utc"].notna() | parts["sign"].notna()).to_numpy(
        bool
    )


def _calendar(dates: list[str], counts: Array, lines: Array, configured: str | None) -> Array:
    """Year, month and day of each distinct date. One order holds for the whole file."""
    fields = [_fields(date) for date in dates]
    orders = [configured] if configured else ["dmy", "mdy", "ymd"]
    readings = {order: np.array([_read(words, order) for words in fields]) for order in orders}
    valid = {order: ~np.isnat(calendar_time(*reading.T)) for order, reading in readings.items()}
    # An order is out if it fails on rows that another reads; one such row alone may be a slip.
    rows = {order: counts[valid[order]].sum() for order in orders}
    possible = [
        order for order in orders if rows[order] and rows[order] >= max(rows.values()) - (counts.sum() > 100)
    ]
    for other in possible[1:]:
        differs = valid[possible[0]] & valid[other] & (readings[possible[0]] != readings[other]).any(-1)
        if differs.any():
            first = int(differs.argmax())
            raise InputError(
                f"line {lines[first]}: the date {dates[first]} is ambiguous, since day and month can be"
                f" read in more than one order; set input.date_order to {' or '.join(possible)}"
            )
    return readings[max(orders, key=lambda order: rows[order])]


def _fields(date: str) -> list[str]:
    return [date[:4], date[4:6], date[6:]] if date.isdigit() else re.findall(r"\d+|[a-z]+", date)


def _read(words: list[str], order: str) -> tuple[float, float, float]:
    if len(words) != 3:
        return np.nan, np.nan, np.nan
    if len(words[0]) == 4 and words[0].isdigit():
        order = "ymd"
    elif words[0].isalpha():
        order = "mdy"
    elif words[1].isalpha() and (order == "mdy" or len(words[2]) == 4):
        order = "dmy"
    year, month, day = (words[order.index(letter)] for letter in "ymd")
    if month[:3] in _MONTHS:
        month = str(_MONTHS.index(month[:3]) + 1)
    if not (year + month + day).isdecimal() or len(year) not in {2, 4}:
        return np.nan, np.nan, np.nan
    return float(full_year(np.array(int(year)), first=1970)), int(month), int(day)
