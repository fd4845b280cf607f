"""The site's climate: height by period and by direction, exceedances, and monthly heights."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.config.settings import Climate
from twinsea.core.arrays import Array, Columns, ratio
from twinsea.core.clock import MONTH, offset
from twinsea.engineering.groups import DAYS_IN_MONTH, Group, by_month_of_year, by_season, month_of_year
from twinsea.engineering.peak_period import peak_period
from twinsea.engineering.series import first_of_each_value, usable_column
from twinsea.models.glukhovsky import exceeded_height, is_too_shallow, mean_height
from twinsea.schema.codes import is_usable

# In order of preference.
_PERIODS = ("tp", "tm02", "tz", "tm01", "te", "t13")
_DIRECTIONS = ("dir_mean", "dir_peak")
_WELL_FILLED = 0.9  # A preferred variable is used if it has this share of the best-filled one's values.

_MEASURED = ("hm0", "hmax", "h10", "h13", "hmean", *_PERIODS, "tmax")
# Heights that are converted from the mean height by Glukhovsky's distribution, each with the share of the
# waves that exceed it. H13% is not H1/3, which is `h13`.
_CONVERTED = {"h1pct": 0.01, "h4pct": 0.04, "h13pct": 0.13}
_ROUNDING_ERROR = 1e-6  # Of a class's width.
_EDGE_DECIMALS = 9  # So that three steps of 0.1 are 0.3.


def chosen_variables(records: xr.Dataset, settings: Climate) -> dict[str, str]:
    """The names of the `height`, `period` and `direction` that the tables hold."""
    return {
        "height": str(settings.height),
        "period": settings.period or _first_well_filled(records, _PERIODS),
        "direction": _first_well_filled(records, _DIRECTIONS),
    }


def _first_well_filled(records: xr.Dataset, names: tuple[str, ...]) -> str:
    """The first of the variables `names` that has nearly as many usable values as the best-filled one."""
    usable = is_usable(records["qc_flag"].values)
    counts = {name: np.count_nonzero(np.isfinite(usable_column(records, name, usable))) for name in names}
    enough = _WELL_FILLED * max(counts.values())
    return next(name for name in names if counts[name] >= enough)


def climate_tables(
    records: xr.Dataset, variables: dict[str, str], settings: Climate
) -> dict[str, pd.DataFrame]:
    """The tables of the usable records, by their files' names. `variables` is from `chosen_variables`."""
    usable = is_usable(records["qc_flag"].values)
    utc_offset = records.attrs["utc_offset"]
    time = records["time"].values[usable]
    day = (time + offset(utc_offset)).astype("datetime64[D]")
    month = month_of_year(time, utc_offset)
    months = by_month_of_year(month)

    height = usable_column(records, variables["height"], usable)
    direction = usable_column(records, variables["direction"], usable)
    if variables["period"] == "tp":
        # Interpolated between the bands. The column `tp` is a band's centre, and would leave classes empty.
        period = peak_period(records)[usable]
    else:
        period = usable_column(records, variables["period"], usable)

    counter = _ClassCounter(month, settings)
    tables = {
        "scatter": counter.scatter(height, period),
        "rose": counter.rose(height, direction),
        "exceedance": _exceedance_table(months, day, height, settings.height_step),
    }
    del day, height, direction, period  # Over decades these are large, as are the next.
    measured = {name: usable_column(records, name, usable) for name in _MEASURED}
    tables["heights"] = _heights_table(months, measured, usable_column(records, "dpt", usable))
    systems = {name: usable_column(records, f"system_{name}", usable) for name in ("hm0", "tp", "direction")}
    if "system_hm0" in records and np.isfinite(systems["direction"]).any():
        tables["rose_systems"] = _rose_of_systems(counter, systems, settings.long_period)
    return tables


class _ClassCounter:
    """Counts records by class: for the whole year, for each calendar month and for each season.

    A record that lacks a quantity has an empty (NaN) class, so the counts add up to all the records.
    """

    def __init__(self, month: Array, settings: Climate) -> None:
        *months, whole_year = by_month_of_year(month)  # The twelve months, and then the group `all`.
        self._groups = [whole_year, *months, *by_season(month)]
        self._settings = settings
        # Together, the records of a calendar month weigh as much as it has days.
        records_in_month = np.bincount(month, minlength=12)
        self._weights = (DAYS_IN_MONTH / np.maximum(records_in_month, 1))[month]

    def scatter(self, height: Array, period: Array) -> pd.DataFrame:
        heights = _class_edges("height", height, self._settings.height_step)
        periods = _class_edges("period", period, self._settings.period_step)
        return self._table(heights | periods)

    def rose(self, height: Array, direction: Array) -> pd.DataFrame:
        """A sector is named by its middle, in degrees, and the first is centred on north."""
        sector_count = self._settings.sectors
        width = 360 / sector_count
        sector = np.floor(direction / width + 0.5) % sector_count * width
        return self._table({"sector": sector} | _class_edges("height", height, self._settings.height_step))

    def _table(self, classes: Columns) -> pd.DataFrame:
        """A row for each group, and each combination of classes that occurs in it.

        The column `season` names the group: `all`, a month or a season. `share_by_month` is the share with
        each calendar month weighted by its days, however much of it was observed.
        """
        grouped = pd.DataFrame(classes).groupby(list(classes), dropna=False)
        cells = grouped.size().index.to_frame(index=False)
        cell_of_record = grouped.ngroup().to_numpy()

        counts = np.zeros((len(self._groups), len(cells)), int)
        weights = np.zeros(counts.shape)
        for index, (_, rows) in enumerate(self._groups):
            counts[index] = np.bincount(cell_of_record[rows], minlength=len(cells))
            weights[index] = np.bincount(cell_of_record[rows], self._weights[rows], minlength=len(cells))

        group, cell = np.nonzero(counts)
        labels = np.array([label for label, _ in self._groups], object)
        return pd.DataFrame(
            {
                "season": labels[group],
                **{name: cells[name].to_numpy()[cell] for name in classes},
                "count": counts[group, cell],
                "share": counts[group, cell] / counts.sum(-1)[group],
                "share_by_month": weights[group, cell] / weights.sum(-1)[group],
            }
        )


def _class_edges(quantity: str, values: Array, step: float) -> Columns:
    """The lower and the upper edge of each value's class. A class includes its lower edge."""
    class_number = np.floor(values / step + _ROUNDING_ERROR)
    return {
        f"{quantity}_from": np.round(class_number * step, _EDGE_DECIMALS),
        f"{quantity}_to": np.round((class_number + 1) * step, _EDGE_DECIMALS),
    }


def _rose_of_systems(counter: _ClassCounter, systems: Columns, long_period: float) -> pd.DataFrame:
    """One rose for each record's long-period systems together, and one for its others."""
    roses = {
        "long": counter.rose(*_combined_systems(systems, systems["tp"] >= long_period)),
        "short": counter.rose(*_combined_systems(systems, systems["tp"] < long_period)),
    }
    return pd.concat(roses, names=["systems"]).reset_index("systems").reset_index(drop=True)


def _combined_systems(systems: Columns, is_chosen: Array) -> tuple[Array, Array]:
    """The height of each record's chosen systems together, and their direction, weighted by energy.

    The arrays that it takes are by record and system.
    """
    energy = np.where(is_chosen, systems["hm0"] ** 2, 0)
    has_systems = np.isfinite(systems["hm0"][:, 0])
    height = np.where(has_systems, np.sqrt(energy.sum(-1)), np.nan)

    unit_vectors = np.exp(1j * np.radians(np.nan_to_num(systems["direction"])))
    vectors = np.where(np.isfinite(systems["direction"]), energy * unit_vectors, 0)
    resultant = np.nansum(vectors, -1)
    direction = np.where(np.abs(resultant) > 0, np.angle(resultant, deg=True) % 360, np.nan)
    return height, direction


def _exceedance_table(months: list[Group], day: Array, height: Array, step: float) -> pd.DataFrame:
    """The records that reach each height, and the days that do so in a year. `day` is each record's date."""
    level_count = int(np.nanmax(height, initial=0) / step + _ROUNDING_ERROR) + 1
    levels = np.round(step * np.arange(level_count), _EDGE_DECIMALS)
    thresholds = levels - _ROUNDING_ERROR * step

    parts = []
    days_in_year = np.zeros(levels.size)
    for label, rows in months:
        if label == "all":  # It comes after the months.
            days = days_in_year
        else:
            days = _days_reaching(day[rows], height[rows], thresholds)
            days_in_year = days_in_year + days
        count = _count_reaching(height[rows], thresholds)
        share = ratio(count, count[0])  # Every record with a height reaches the first level, 0 m.
        parts.append(
            pd.DataFrame({"month": label, "height": levels, "count": count, "share": share, "days": days})
        )
    return pd.concat(parts, ignore_index=True)


def _count_reaching(heights: Array, thresholds: Array) -> Array:
    return np.array([np.count_nonzero(heights >= threshold) for threshold in thresholds])


def _days_reaching(day: Array, height: Array, thresholds: Array) -> Array:
    """The mean days per occurrence of one calendar month that reach each threshold, from its records."""
    first_of_day = first_of_each_value(day)
    daily_highest = np.fmax.reduceat(height, first_of_day)
    observed_days = day[first_of_day][np.isfinite(daily_highest)]
    return _count_reaching(daily_highest, thresholds) / _times_observed(observed_days)


def _times_observed(dates: Array) -> float:
    """In how many years one calendar month was seen. Days of it that were never seen are not made up for."""
    month = dates.astype("datetime64[M]")
    months, days = np.unique(month, return_counts=True)
    if not months.size:
        return 1
    lengths = ((months + MONTH).astype("datetime64[D]") - months.astype("datetime64[D]")).astype(int)
    whole_months = (days / lengths).sum()
    share_ever_seen = min(np.unique(dates - month).size / lengths.mean(), 1)
    return max(float(whole_months / share_ever_seen), 1)


def _heights_table(months: list[Group], measured: Columns, depth: Array) -> pd.DataFrame:
    """Monthly means and maxima of what was measured, and of the heights from Glukhovsky's distribution."""
    depth = np.where(depth > 0, depth, np.inf)  # An unknown depth counts as deep water.
    hmean = np.where(np.isnan(measured["hmean"]), mean_height(measured["hm0"], depth), measured["hmean"])
    is_beyond_range = is_too_shallow(hmean, depth)
    columns = {name: values for name, values in measured.items() if np.isfinite(values).any()}
    for name, share in _CONVERTED.items():
        columns[f"{name}_converted"] = exceeded_height(hmean, depth, share)

    table = []
    for label, rows in months:
        row: dict[str, Any] = {"month": label, "count": hmean[rows].size}
        for name, values in columns.items():
            in_month = values[rows]
            known = in_month[np.isfinite(in_month)]
            row[f"{name}_mean"] = known.mean() if known.size else np.nan
            row[f"{name}_max"] = known.max() if known.size else np.nan
        row["converted_beyond_range"] = int(is_beyond_range[rows].sum())
        table.append(row)
    return pd.DataFrame(table)
