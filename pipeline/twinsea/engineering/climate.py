"""The site's climate: height by period and by direction, exceedances, and monthly heights."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.config.settings import Climate
from twinsea.core.arrays import Array, Columns, ratio
from twinsea.core.clock import MONTH, offset
from twinsea.engineering.groups import by_month_of_year, month_of_year
from twinsea.engineering.peak_period import peak_period
from twinsea.models.glukhovsky import exceeded_height, is_too_shallow, mean_height
from twinsea.schema.codes import is_usable

_PERIODS = ("tp", "tm02", "tz", "tm01", "te", "t13")
_MEASURED = ("hm0", "hmax", "h10", "h13", "hmean", *_PERIODS, "tmax")
_CONVERTED = {"h1pct": 0.01, "h4pct": 0.04, "h13pct": 0.13}
_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_NEARLY_AS_COMMON = 0.9
_ROUNDING_ERROR = 1e-6  # Of a class's width.


def chosen_variables(records: xr.Dataset, settings: Climate) -> dict[str, str]:
    """Which height, period and direction the tables hold."""
    usable = is_usable(records["qc_flag"].values)

    def commonest(*names: str) -> str:
        counts = {name: np.isfinite(records[name].values[usable]).sum() for name in names if name in records}
        enough = _NEARLY_AS_COMMON * max(counts.values(), default=0)
        return next(name for name in names if counts.get(name, 0) >= enough)

    return {
        "height": str(settings.height),
        "period": settings.period or commonest(*_PERIODS),
        "direction": commonest("dir_mean", "dir_peak"),
    }


def climate_tables(
    records: xr.Dataset, variables: dict[str, str], settings: Climate
) -> dict[str, pd.DataFrame]:
    """The tables by their files' names."""
    usable = is_usable(records["qc_flag"].values)
    utc_offset = records.attrs["utc_offset"]
    time = records["time"].values[usable]

    def column(name: str) -> Array:
        return records[name].values[usable] if name in records else np.full(time.size, np.nan)

    height = column(variables["height"])
    direction = column(variables["direction"])
    period = peak_period(records)[usable] if variables["period"] == "tp" else column(variables["period"])
    classes = _Classes(time, utc_offset, settings)
    tables = {
        "scatter": classes.count(classes.of("height", height) | classes.of("period", period)),
        "rose": classes.count(classes.sectors(direction) | classes.of("height", height)),
        "exceedance": _exceedance(time, utc_offset, height, settings.height_step),
        "heights": _heights(time, utc_offset, {name: column(name) for name in _MEASURED}, column("dpt")),
    }
    if "system_hm0" in records and np.isfinite(column("system_direction")).any():
        parts = _by_period(
            {name: column(f"system_{name}") for name in ("hm0", "tp", "direction")}, settings.long_period
        )
        roses = {
            name: classes.count(classes.sectors(angle) | classes.of("height", size))
            for name, size, angle in parts
        }
        tables["rose_systems"] = pd.concat(roses, names=["systems"]).reset_index(0).reset_index(drop=True)
    return tables


class _Classes:
    """Counts records by class. One that lacks a quantity has an empty class, so the counts add up."""

    def __init__(self, time: Array, utc_offset: float, settings: Climate) -> None:
        self._groups, self._settings = [*by_month_of_year(time, utc_offset, with_seasons=True)], settings
        month = month_of_year(time, utc_offset)
        self._weight = (_DAYS / np.maximum(np.bincount(month, minlength=12), 1))[month]

    def of(self, quantity: str, values: Array) -> Columns:
        step = getattr(self._settings, f"{quantity}_step")
        lower = np.floor(values / step + _ROUNDING_ERROR)
        return {
            f"{quantity}_from": np.round(lower * step, 9),
            f"{quantity}_to": np.round((lower + 1) * step, 9),
        }

    def sectors(self, direction: Array) -> Columns:
        width = 360 / self._settings.sectors
        return {"sector": np.floor(direction / width + 0.5) % self._settings.sectors * width}

    def count(self, classes: Columns) -> pd.DataFrame:
        grouped = pd.DataFrame(classes).groupby([*classes], dropna=False)
        which, keys = grouped.ngroup().to_numpy(), grouped.size().index.to_frame(index=False)
        labels = [label for label, _ in self._groups]
        order = [-1, *range(len(labels) - 1)]
        counts, weights = (
            np.array(
                [
                    np.bincount(
                        which[self._groups[n][1]], None if w is None else w[self._groups[n][1]], len(keys)
                    )
                    for n in order
                ]
            )
            for w in (None, self._weight)
        )
        group, key = np.nonzero(counts)
        return pd.DataFrame(
            {"season": np.array(labels, object)[order][group]}
            | {name: keys[name].to_numpy()[key] for name in classes}
            | {
                "count": counts[group, key],
                "share": counts[group, key] / counts.sum(-1)[group],
                "share_by_month": weights[group, key] / weights.sum(-1)[group],
            }
        )


def _by_period(systems: Columns, split: float) -> Iterator[tuple[str, Array, Array]]:
    """The height and direction of each record's long-period systems together, and of its others."""
    for name, chosen in (("long", systems["tp"] >= split), ("short", systems["tp"] < split)):
        energy = np.where(chosen, systems["hm0"] ** 2, 0)
        vector = np.nansum(
            energy
            * np.exp(1j * np.radians(np.nan_to_num(systems["direction"])))
            * np.isfinite(systems["direction"]),
            -1,
        )
        height = np.where(np.isfinite(systems["hm0"][:, 0]), np.sqrt(energy.sum(-1)), np.nan)
        yield name, height, np.where(np.abs(vector) > 0, np.angle(vector, deg=True) % 360, np.nan)


def _exceedance(time: Array, utc_offset: float, height: Array, step: float) -> pd.DataFrame:
    """The records that reach each height, and the days that do so in a year."""
    classes = int(np.nanmax(height, initial=0) / step + _ROUNDING_ERROR) + 1
    levels = np.round(step * np.arange(classes), 9)
    day = (time + offset(utc_offset)).astype("datetime64[D]")

    def reaching(values: Array) -> Array:
        return np.asarray((values[:, None] >= levels - _ROUNDING_ERROR * step).sum(0))

    parts = []
    days_in_year = np.zeros(levels.size)
    for label, rows in by_month_of_year(time, utc_offset):
        if label == "all":
            days = days_in_year
        else:
            dates, firsts = np.unique(day[rows], return_index=True)
            daily_highest = np.fmax.reduceat(height[rows], firsts)
            # A month that was seen only in part is not scaled up to a whole one.
            days = reaching(daily_highest) / max(_months_in(dates[np.isfinite(daily_highest)]), 1)
            days_in_year = days_in_year + days
        count = reaching(height[rows])
        columns = {"height": levels, "count": count, "share": ratio(count, count[0]), "days": days}
        parts.append(pd.DataFrame({"month": label} | columns))
    return pd.concat(parts, ignore_index=True)


def _months_in(dates: Array) -> float:
    """How many whole months these days add up to."""
    months, days = np.unique(dates.astype("datetime64[M]"), return_counts=True)
    lengths = (months + MONTH).astype("datetime64[D]") - months.astype("datetime64[D]")
    return float((days / lengths.astype(int)).sum())


def _heights(time: Array, utc_offset: float, measured: Columns, depth: Array) -> pd.DataFrame:
    """What was measured, and apart from that the heights that Glukhovsky's distribution converts it to."""
    depth = np.where(depth > 0, depth, np.inf)
    mean = np.where(np.isnan(measured["hmean"]), mean_height(measured["hm0"], depth), measured["hmean"])
    beyond_range = is_too_shallow(mean, depth)
    columns = {name: values for name, values in measured.items() if np.isfinite(values).any()}
    columns |= {
        f"{name}_converted": exceeded_height(mean, depth, share) for name, share in _CONVERTED.items()
    }
    table = []
    for label, rows in by_month_of_year(time, utc_offset):
        row: dict[str, Any] = {"month": label, "count": time[rows].size}
        for name, values in columns.items():
            known = values[rows][np.isfinite(values[rows])]
            row[f"{name}_mean"] = known.mean() if known.size else np.nan
            row[f"{name}_max"] = known.max() if known.size else np.nan
        row["converted_beyond_range"] = int(beyond_range[rows].sum())
        table.append(row)
    return pd.DataFrame(table)
