"""Tables as text, for people: the same cells on a terminal and in the report.

Each `..._rows` function gives a row of headings and then the rows of cells. Where the records may lack all
that a table shows, it gives an empty list, and the page leaves the table out.
"""

import math
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
import pandas as pd

from twinsea.config.operations import subject_of
from twinsea.core.clock import offset
from twinsea.engineering.groups import DAYS_A_YEAR, MONTHS
from twinsea.wording import _, clauses, later, listing, word
from twinsea.wording.clock import zone_name
from twinsea.wording.columns import HMAX_TITLES, NOT_MODELS, cell_text, heading, model_title
from twinsea.wording.limits import quantity_and_unit
from twinsea.wording.matrices import persistence_matrix, rose_matrix, scatter_matrix, with_totals
from twinsea.wording.months import month_labels

Rows = list[list[str]]

TEXT = ""
"""The format of a column of words."""

_MOST_COLUMNS = 16  # Of classes, that fit a page.
_DAYS_WITH_A_DECIMAL = 10
# `later` marks a text for translation. A steadied fit has its shape drawn towards 0.
_METHOD_TITLES = {
    "peaks": later("Peaks over threshold"),
    "peaks_steadied": later("Peaks, steadied"),
    "gev": "GEV",
    "gumbel": "Gumbel",
    "pearson3": later("Pearson III"),
}


class Shaded(str):
    """A cell whose background shows its value."""

    shade: float
    """From 0 for white to 1 for the darkest."""

    def __new__(cls, text: str, shade: float) -> Self:
        cell = super().__new__(cls, text)
        cell.shade = shade
        return cell


def formatted(
    table: pd.DataFrame, formats: Mapping[str, str], headings: Mapping[str, str] | None = None
) -> Rows:
    """Those columns of `formats` that the table has. `headings` replace the usual ones."""
    headings = headings or {}
    names = [name for name in formats if name in table]
    columns = [[_cell(name, value, formats[name]) for value in table[name]] for name in names]
    heading_row = [headings.get(name) or heading(name) for name in names]
    return [heading_row, *map(list, zip(*columns, strict=True))]


def _cell(column: str, value: Any, form: str) -> str:
    if pd.isna(value) or value == "":
        return "-"
    return cell_text(column, value) if form == TEXT else format(value, form)


def has_text(cell: object) -> bool:
    """Whether a cell of words is not empty. An empty one is NaN once it has been stored."""
    return isinstance(cell, str) and bool(cell)


def monthly_rows(table: pd.DataFrame, *, brief: bool = False) -> Rows:
    """`brief` leaves out what would not fit a terminal."""
    formats = {"month": TEXT, "count": "d", "coverage": ".1%", "hm0": ".2f"}
    if table["spectra_count"].any():
        formats |= {"bimodal_count": "d", "bimodal_share": ".1%", "significant_share": ".1%"}
        formats |= {"di": ".1f", "di_refined": ".1f"}
        formats |= dict.fromkeys(("alpha1", "gamma1", "alpha2", "gamma2"), ".2f")
        if brief:
            del formats["hm0"], formats["di_refined"]
    else:
        formats["hm0_max"] = ".2f"
    return formatted(table, formats | _grids_if_mixed(table), {"count": _("usable"), "di": "DI"})


def _grids_if_mixed(table: pd.DataFrame) -> dict[str, str]:
    """The format of the column that counts frequency grids, if any row pools more than one."""
    return {"grids": "d"} if "grids" in table and table["grids"].max() > 1 else {}


def data_coverage_rows(table: pd.DataFrame) -> Rows:
    """Tables of an earlier release have no hours, and count the records with no data."""
    formats = {"month": TEXT, "count": "d", "rejected": "d"}
    formats |= {"missing_hours": ".0f"} if "missing_hours" in table else {"missing": "d"}
    return formatted(table, formats | {"coverage": ".1%"}, {"count": _("usable")})


def with_years_pooled(monthly: pd.DataFrame) -> pd.DataFrame:
    """The counts and the coverage of monthly.csv by calendar month, with its last row as it is."""
    months = monthly[:-1]
    dates = pd.PeriodIndex(months["month"], freq="M")
    days = dates.days_in_month.to_numpy()
    counts = months[months.columns.intersection(["count", "rejected", "missing", "missing_hours"])]
    sums = counts.assign(days=days, covered=days * months["coverage"]).groupby(dates.month.to_numpy()).sum()
    pooled = sums.assign(
        month=[MONTHS[month - 1] for month in sums.index], coverage=sums["covered"] / sums["days"]
    )
    return pd.concat([pooled, monthly[-1:]], join="inner")


def system_rows(table: pd.DataFrame) -> Rows:
    shares = dict.fromkeys(("systems_1_share", "systems_2_share", "systems_3_share", "crossing_share"), ".0%")
    return formatted(table.dropna(axis=1, how="all"), {"month": TEXT, **shares, "di_systems": ".1f"})


def comparison_rows(table: pd.DataFrame) -> Rows:
    """Each model's mean DI by month. `wen_count` counts the records in the range of Wen's model."""
    models = [name for name in table.columns if name not in NOT_MODELS]
    headings = {name: model_title(name).replace("Ochi-Hubble ", "OH") for name in models}
    formats = {"month": TEXT, "count": "d", **dict.fromkeys(models, ".1f"), "wen_count": "d"}
    return formatted(table, formats | _grids_if_mixed(table), headings | {"count": _("records")})


def largest_wave_rows(table: pd.DataFrame) -> Rows:
    """A row for each formula, over all records."""
    if table.empty:
        return []
    whole = table[table["by"] == "all"].iloc[0]
    rows = []
    for name, title in HMAX_TITLES.items():
        ratio, bias, scatter = whole[[f"{name}_ratio", f"{name}_bias", f"{name}_scatter"]]
        if pd.notna(scatter):
            rows.append([_(title), f"{ratio:.3f}", f"{bias:+z.2f}", f"{scatter:.2f}"])
    if not rows:
        return []
    headings = ["", _("mean Hmax/Hs"), _("bias (m)"), _("scatter (m)")]
    return [headings, *rows, [_("Measured"), f"{whole['measured_ratio']:.3f}", "", ""]]


def workability_rows(table: pd.DataFrame, *, brief: bool = False, is_campaign: bool = False) -> Rows:
    """A row for each month, or else for each operation. Tables of an earlier format lack some columns.

    The columns stand in the order in which they are added to `formats`. A campaign's durations have a table
    of their own.
    """
    is_by_month = "month" in table
    formats = {"month" if is_by_month else "operation": TEXT, "workable": ".0%"}
    if "workable_in_hours" in table and (table["workable_in_hours"] > table["workable"]).any():
        formats["workable_in_hours"] = ".0%"
    if "workable_days" in table and not brief:
        formats["workable_days"] = ".0f"
    if is_by_month and table["years"].max() > 1:
        formats |= {"workable_low": ".0%", "workable_high": ".0%"}

    # The share of possible starts is estimated from the known hours. Its bounds take the unknown hours as
    # bad (`start_share`) and as good (`start_share_high`). An earlier format has the bounds alone.
    has_estimate = "start_share_known" in table
    formats["start_share_known" if has_estimate else "start_share"] = ".0%"
    headings = {"start_share": _("if gaps were bad")} if has_estimate else {}
    with_intervals = {
        name: list(map(share_with_interval, table.to_dict("records"), [name] * len(table)))
        for name in formats
        if f"{name}_correction_low" in table
    }
    formats |= dict.fromkeys(with_intervals, TEXT)
    if brief:
        times = _hours_as_text(table, ["wait_p50", "wait_p90"], "waits_are_lower_bounds")
    else:
        if table["unknown_hours"].any() or not has_estimate:
            formats |= {"start_share": ".0%", "start_share_high": ".0%"}
        times = _hours_as_text(table, ["wait_mean", "wait_p50", "wait_p90"], "waits_are_lower_bounds")
        if not is_campaign:
            durations = ["duration_p10", "duration_p50", "duration_p90"]
            times |= _hours_as_text(table, durations, "durations_are_lower_bounds")
    formats |= dict.fromkeys(times, TEXT) | {"stopped_by": TEXT, "unknown_hours": ".0f"}
    if not brief:
        table = table.assign(stopped_by=list(map(_short_name, table["stopped_by"])))
    if is_by_month:
        table = table.assign(month=month_labels(table))
    return formatted(table.assign(**times, **with_intervals), formats, headings)


def _short_name(limit: str) -> str:
    return "Hm0" if subject_of(limit) == "hm0" else quantity_and_unit(limit)[0]


def campaign_rows(table: pd.DataFrame, *, brief: bool = False) -> Rows:
    """A row for each month in which the campaign may start. `brief` fits a terminal."""
    names = ["days_p10", "days_p50", "days_p90", "weather_days_p10", "weather_days_p50", "weather_days_p90"]
    if brief:
        names = [*names[:3], "weather_days_p50"]
    columns = {name: [days_with_interval(row, name) for row in table.to_dict("records")] for name in names}
    formats = dict.fromkeys(["month", *names], TEXT)
    if not brief:
        formats["work_days"] = TEXT
        columns["work_days"] = [days_text(days) if pd.notna(days) else "" for days in table["work_days"]]
    if table["waits_most"].map(has_text).any() and not brief:
        formats |= {"waits_most": TEXT, "waits_most_share": ".0%"}
    return formatted(table.assign(month=month_labels(table), **columns), formats, {"month": _("start in")})


def days_text(days: float) -> str:
    return f"{round(days, 1):g}" if days < _DAYS_WITH_A_DECIMAL else f"{days:.0f}"


def days_with_interval(row: Mapping[Any, Any], name: str) -> str:
    """A campaign's days, as a lower bound if they are one, or else with any interval of the correction."""
    if pd.isna(row[name]):
        return ""
    if row["durations_are_lower_bounds"]:
        return f"≥ {days_text(row[name])}"
    if f"{name}_correction_low" not in row:
        return days_text(row[name])
    low, high = (days_text(row[f"{name}_correction_{end}"]) for end in ("low", "high"))
    return f"{days_text(row[name])} ({low}–{high})"


def share_with_interval(row: Mapping[Any, Any], name: str) -> str:
    """A row's share, with any interval for the error of a long series' correction: 41% (36–46)."""
    if pd.isna(row[name]):
        return ""
    low = row.get(f"{name}_correction_low", np.nan)
    if pd.isna(low):
        return f"{row[name]:.0%}"
    return f"{row[name]:.0%} ({100 * low:.0f}–{100 * row[f'{name}_correction_high']:.0f})"


def _hours_as_text(table: pd.DataFrame, names: list[str], flag: str) -> dict[str, Any]:
    """These columns of hours, with ≥ in the rows in which the column `flag` marks them as lower bounds."""
    are_bounds = table[flag] if flag in table else [False] * len(table)
    return {name: list(map(_hours_text, table[name], are_bounds)) for name in names}


def _hours_text(hours: float, is_lower_bound: int) -> str:
    if pd.isna(hours):
        return ""
    return f"≥ {hours:.0f}" if is_lower_bound else f"{hours:.0f}"


def simpler_sea_rows(table: pd.DataFrame) -> Rows:
    formats = {"sea": TEXT, "workable": ".1%", "false_go": ".0f", "false_stop": ".0f", "hours": ".0f"}
    return formatted(table, formats)


def height_rows(table: pd.DataFrame, *quantities: str) -> Rows:
    """A column for each of these heights or periods that has values. A cell has the mean and the highest."""
    columns: dict[str, Any] = {}
    for name in quantities:
        if f"{name}_mean" not in table or table[f"{name}_mean"].isna().all():
            continue
        is_height = name.startswith("h")
        form = ".2f" if is_height else ".1f"
        pairs = zip(table[f"{name}_mean"], table[f"{name}_max"], strict=True)
        columns[name] = [f"{mean:{form}} / {most:{form}}" if pd.notna(mean) else "" for mean, most in pairs]
    if not columns:
        return []
    return formatted(table[["month"]].assign(**columns), dict.fromkeys(["month", *columns], TEXT))


def scatter_rows(table: pd.DataFrame) -> Rows:
    """Counts by height and period. Classes of period are joined if there are too many for a page."""
    return _count_rows(scatter_matrix(table, _MOST_COLUMNS), table)


def rose_rows(table: pd.DataFrame, sectors: int) -> Rows:
    """Counts by height and direction."""
    return _count_rows(rose_matrix(table, sectors), table)


def _count_rows(matrix: pd.DataFrame | None, table: pd.DataFrame) -> Rows:
    """The matrix with its totals. Each height also gets its days a year, if every month was observed."""
    if matrix is None:
        return []
    counts = with_totals(matrix).to_numpy()
    # By the root, so that the rare high seas still show.
    shades = np.pad(np.sqrt(matrix.to_numpy() / matrix.to_numpy().max()), (0, 1))
    rows = [[heading("height"), *matrix.columns, _("all"), _("share")]]
    for label, row_counts, row_shades in zip([*matrix.index, _("all")], counts, shades, strict=True):
        cells = [
            Shaded(f"{count:d}" if count else "", shade)
            for count, shade in zip(row_counts, row_shades, strict=True)
        ]
        rows.append([label, *cells, f"{row_counts[-1] / counts[-1, -1]:.1%}"])

    if set(MONTHS) <= set(table["season"]):
        shares = table[table["season"] == "all"].groupby("height_from", dropna=False)["share_by_month"].sum()
        days = [f"{DAYS_A_YEAR * share:.1f}" for share in shares]
        days.append(f"{DAYS_A_YEAR * shares.sum():.0f}")
        rows = [[*row, cell] for row, cell in zip(rows, [_("days a year"), *days], strict=True)]
    return rows


def persistence_rows(table: pd.DataFrame) -> Rows:
    matrix = persistence_matrix(table)
    rows = [[_("Hm0 up to (m)"), heading("hours", "persistence"), *matrix.columns]]
    for (hm0, hours), shares in zip(matrix.index, matrix.to_numpy(), strict=True):
        cells = ["-" if np.isnan(share) else Shaded(f"{share:.0%}", share) for share in shares]
        rows.append([f"{hm0:g}", f"{hours:g}", *cells])
    return rows


def exceedance_rows(table: pd.DataFrame, quantity: str) -> Rows:
    """The `share` or the `days` that reach each height, by month."""
    levels = np.unique(table["height"])[1:]  # The first is 0 m.
    if not levels.size:
        return []
    levels = levels[:: math.ceil(levels.size / _MOST_COLUMNS)]
    if quantity == "days":
        levels = np.r_[0, levels]  # The days that reach 0 m are those observed.
    grid = table.pivot(index="month", columns="height", values=quantity)
    grid = grid.reindex(index=table["month"].unique(), columns=levels)
    form = ".1%" if quantity == "share" else ".1f"

    rows = [[_("month"), *(f"≥ {level:g} m" if level else _("observed") for level in levels)]]
    for month, values in zip(grid.index, grid.to_numpy(), strict=True):
        rows.append([cell_text("month", month), *(_cell(quantity, value, form) for value in values)])
    return rows


def storm_rows(table: pd.DataFrame, utc_offset: float) -> Rows:
    formats = {"rank": "d", "time": "%Y-%m-%d %H:%M", "hm0": ".2f", "hmax": ".2f"}
    formats |= {"tp": ".1f", "tm02": ".1f", "tz": ".1f", "direction": ".0f", "hours_above": ".0f"}
    if table["doubt"].map(has_text).any():
        formats["doubt"] = TEXT
    table = table.dropna(axis=1, how="all").assign(time=table["time"] + offset(utc_offset))
    return formatted(table, formats, {"time": f"{_('time')} ({zone_name(utc_offset)})"})


def return_value_rows(table: pd.DataFrame) -> Rows:
    """A row for each return period, and a column for each method that has any value."""
    with_value = table[table["hm0"].notna()]
    if with_value.empty:
        return []
    cells = {}
    for row in with_value.to_dict("records"):
        mark = " ?" if has_text(row["doubt"]) else ""
        cells[row["years"], row["method"]] = f"{row['hm0']:.2f} ({row['low']:.1f}–{row['high']:.1f}){mark}"
        if "hm0_correction_low" in row:
            ends = f"{row['hm0_correction_low']:.1f}–{row['hm0_correction_high']:.1f}"
            cells[row["years"], row["method"]] += f" [{ends}]"
    methods = with_value["method"].unique()

    rows = [[_("return period (years)"), *(f"{method_title(method)}, m" for method in methods)]]
    for years in with_value["years"].unique():
        rows.append([f"{years:g}", *(cells.get((years, method), "-") for method in methods)])
    return rows


def method_title(method: str) -> str:
    return _(_METHOD_TITLES[method])


def method_titles(methods: "pd.Series[str]") -> str:
    """The titles of the distinct methods, parted by commas."""
    return listing(map(method_title, methods.unique()))


def counted(counts: Mapping[str, int]) -> str:
    """Codes of ours with how often each occurs, as a sentence."""
    return _("{text}.", text=clauses(f"{word(code)} {count:,}" for code, count in counts.items()))


def listed(numbers: "pd.Series[float]") -> str:
    """The distinct numbers, parted by commas."""
    return listing(f"{number:g}" for number in numbers.unique())
