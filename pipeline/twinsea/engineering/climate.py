"""The site tables: height by period and direction, exceedances, monthly heights and the largest storms."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.config.settings import Climate, Extremes
from twinsea.core.arrays import Array, Columns, pick, ratio
from twinsea.core.clock import epoch_seconds, offset, share_of_time
from twinsea.engineering.groups import by_month_of_year, month_of_year
from twinsea.engineering.storms import storm_peaks
from twinsea.models.glukhovsky import exceeded_height, mean_height
from twinsea.schema.codes import is_usable

_PERIODS = ("tp", "tm02", "tz", "tm01", "te", "t13")
_MEASURED = ("hm0", "hmax", "h10", "h13", "hmean", *_PERIODS, "tmax")
_CONVERTED = {"h1pct": 0.01, "h4pct": 0.04, "h13pct": 0.13}
_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_STORM_QUANTILE = 0.95


def climate_tables(
    records: xr.Dataset, settings: Climate, extremes: Extremes
) -> tuple[dict[str, pd.DataFrame], dict[str, str]]:
    """The tables by their files' names, and which height, period and direction they hold."""
    usable, utc_offset = is_usable(records["qc_flag"].values), records.attrs["utc_offset"]
    time = records["time"].values[usable]

    def column(name: str) -> Array:
        return records[name].values[usable] if name in records else np.full(time.size, np.nan)

    def commonest(*names: str) -> str:
        counts = {name: np.isfinite(column(name)).sum() for name in names}
        return next(name for name in names if counts[name] >= 0.9 * max(counts.values()))

    chosen = {
        "height": str(settings.height),
        "period": settings.period or commonest(*_PERIODS),
        "direction": commonest("dir_mean", "dir_peak"),
    }
    height, period, direction = map(column, chosen.values())
    if chosen["period"] == "tp":
        smooth = _peak_period(records["efth"].values, records["freq"].values)[usable]
        period = np.where(np.isnan(smooth), period, smooth)
    classes = _Classes(time, utc_offset, settings)
    tables = {
        "scatter": classes.count(classes.of("height", height) | classes.of("period", period)),
        "rose": classes.count(classes.sectors(direction) | classes.of("height", height)),
        "exceedance": _exceedance(time, utc_offset, height, settings.height_step),
        "heights": _heights(time, utc_offset, {name: column(name) for name in (*_MEASURED, "dpt")}),
        "storms": _storms(
            time,
            {name: column(name) for name in ("hm0", "hmax", "tp", "tm02", "tz")} | {"direction": direction},
            settings,
            extremes,
        ),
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
    return tables, chosen


class _Classes:
    """Counts records by class. One that lacks a quantity has an empty class, so the counts add up."""

    def __init__(self, time: Array, utc_offset: float, settings: Climate) -> None:
        self._groups, self._settings = [*by_month_of_year(time, utc_offset, with_seasons=True)], settings
        month = month_of_year(time, utc_offset)
        self._weight = (_DAYS / np.maximum(np.bincount(month, minlength=12), 1))[month]

    def of(self, quantity: str, values: Array) -> Columns:
        step = getattr(self._settings, f"{quantity}_step")
        lower = np.floor(values / step + 1e-6)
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


def _peak_period(density: Array, freq: Array) -> Array:
    """At the top of a parabola through the highest band and its neighbours, so that no class stays empty."""
    peak = density.argmax(-1)
    band = np.clip(peak, 1, freq.size - 2)
    below, above = (
        (pick(density, band + side) - pick(density, band)) / (freq[band + side] - freq[band])
        for side in (-1, 1)
    )
    top = (freq[band - 1] + freq[band]) / 2 + ratio(below, below - above) * (
        freq[band + 1] - freq[band - 1]
    ) / 2
    return np.where(band == peak, 1 / top, np.nan)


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
    levels, day = (
        np.round(step * np.arange(1 + int(np.nanmax(height, initial=0) / step + 1e-6)), 9),
        (time + offset(utc_offset)).astype("datetime64[D]"),
    )
    parts = []
    for label, rows in by_month_of_year(time, utc_offset):
        values, firsts = height[rows], np.unique(day[rows], return_index=True)[1]
        daily = np.fmax.reduceat(values, firsts)
        count, days = ((found[:, None] >= levels - 1e-6 * step).sum(0) for found in (values, daily))
        parts.append(
            pd.DataFrame(
                {
                    "month": label,
                    "height": levels,
                    "count": count,
                    "share": ratio(count, count[0]),
                    "days": days,
                }
            )
        )
    return pd.concat(parts, ignore_index=True)


def _heights(time: Array, utc_offset: float, given: Columns) -> pd.DataFrame:
    """What was measured, and apart from that the heights that Glukhovsky's distribution converts it to."""
    depth = np.where(given["dpt"] > 0, given.pop("dpt"), np.inf)
    mean = np.where(np.isnan(given["hmean"]), mean_height(given["hm0"], depth), given["hmean"])
    given = {name: values for name, values in given.items() if np.isfinite(values).any()}
    given |= {f"{name}_converted": exceeded_height(mean, depth, share) for name, share in _CONVERTED.items()}
    table = []
    for label, rows in by_month_of_year(time, utc_offset):
        row: dict[str, Any] = {"month": label, "count": time[rows].size}
        for name, values in given.items():
            known = values[rows][np.isfinite(values[rows])]
            row |= {
                f"{name}_mean": known.mean() if known.size else np.nan,
                f"{name}_max": known.max() if known.size else np.nan,
            }
        table.append(row)
    return pd.DataFrame(table)


def _storms(time: Array, given: Columns, settings: Climate, extremes: Extremes) -> pd.DataFrame:
    seconds, hm0 = epoch_seconds(time), given["hm0"]
    threshold = np.quantile(hm0, _STORM_QUANTILE, method="lower") - 1e-9
    peak, first, last = storm_peaks(seconds, hm0, threshold, extremes.separation_hours)
    largest = np.argsort(-hm0[peak], stable=True)[: settings.storms]
    above = np.r_[0, np.cumsum(np.nan_to_num(share_of_time(seconds)) * (hm0 > threshold))] / 3600
    table = {"rank": np.arange(largest.size) + 1, "time": time[peak[largest]]} | {
        name: v[peak[largest]] for name, v in given.items()
    }
    table["hmax"] = np.array([np.fmax.reduce(given["hmax"][first[n] : last[n] + 1]) for n in largest])
    spans = {
        "start": time[first[largest]],
        "end": time[last[largest]],
        "threshold": threshold,
        "hours_above": (above[last + 1] - above[first])[largest],
    }
    return pd.DataFrame(table | spans)
