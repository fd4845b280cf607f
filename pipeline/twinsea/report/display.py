"""Tables as text, for people: the same cells on a terminal and in the report."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from twinsea.wording import _
from twinsea.wording.columns import HMAX_TITLES, cell_text, heading, label_and_unit, model_title

Rows = list[list[str]]

_POINTS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
_MOST_CLASSES = 16  # Columns that fit a page.


def formatted(
    table: pd.DataFrame, forms: Mapping[str, str], headings: Mapping[str, str] | None = None
) -> Rows:
    """A row of headings, then those columns that the table has, with a dash for no value."""

    def text(name: str, value: Any) -> str:
        return (
            "-"
            if pd.isna(value) or value == ""
            else format(value, forms[name])
            if forms[name]
            else cell_text(name, value)
        )

    present = [name for name in forms if name in table]
    cells = [[text(name, value) for value in table[name]] for name in present]
    return [
        [(headings or {}).get(name) or heading(name) for name in present],
        *map(list, zip(*cells, strict=True)),
    ]


def has_text(cell: object) -> bool:
    """An empty cell is NaN once it has been stored."""
    return isinstance(cell, str) and bool(cell)


def compass(degrees: float) -> str:
    return _POINTS[int(degrees / 22.5)] if degrees % 22.5 == 0 else f"{degrees:g}°"


def monthly_rows(table: pd.DataFrame, *, brief: bool = False) -> Rows:
    forms = {
        "month": "",
        "count": "d",
        "coverage": ".1%",
        "hm0": ".2f",
        "bimodal_count": "d",
        "bimodal_share": ".1%",
    }
    forms |= {"significant_share": ".1%", "di": ".1f", "di_refined": ".1f"} | dict.fromkeys(
        ("alpha1", "gamma1", "alpha2", "gamma2"), ".2f"
    )
    if not table["spectra_count"].any():
        forms = {"month": "", "count": "d", "coverage": ".1%", "hm0": ".2f", "hm0_max": ".2f"}
    elif brief:
        del forms["hm0"], forms["di_refined"]
    if "grids" in table and table["grids"].max() > 1:
        forms["grids"] = "d"
    return formatted(table, forms, {"count": _("usable"), "di": "DI"})


def return_of_data_rows(table: pd.DataFrame) -> Rows:
    forms = (
        {"month": ""} | dict.fromkeys(("records", "count", "rejected", "missing"), "d") | {"coverage": ".1%"}
    )
    return formatted(table, forms, {"count": _("usable")})


def system_rows(table: pd.DataFrame) -> Rows:
    shares = dict.fromkeys(("systems_1_share", "systems_2_share", "systems_3_share", "crossing_share"), ".0%")
    return formatted(table.dropna(axis=1, how="all"), {"month": ""} | shares | {"di_systems": ".1f"})


def comparison_rows(table: pd.DataFrame) -> Rows:
    models = [name for name in table.columns if name not in {"month", "grids"} and not name.endswith("count")]
    titles = {name: model_title(name).replace("Ochi-Hubble ", "OH") for name in models} | {
        "count": _("records")
    }
    pooled = {"grids": "d"} if "grids" in table and table["grids"].max() > 1 else {}
    return formatted(
        table,
        {"month": "", "count": "d"} | dict.fromkeys(models, ".1f") | {"wen_count": "d"} | pooled,
        titles,
    )


def largest_wave_rows(table: pd.DataFrame) -> Rows:
    rows = [
        [
            _(title),
            f"{whole[f'{name}_ratio']:.3f}",
            f"{whole[f'{name}_bias']:+z.2f}",
            f"{whole[f'{name}_scatter']:.2f}",
        ]
        for whole in table[table["by"] == "all"].to_dict("records")
        for name, title in HMAX_TITLES.items()
        if pd.notna(whole[f"{name}_scatter"])
    ]
    if not rows:
        return []
    measured = [_("Measured"), f"{table['measured_ratio'].iloc[-1]:.3f}", "", ""]
    return [["", _("mean Hmax/Hs"), _("bias (m)"), _("scatter (m)")], *rows, measured]


def workability_rows(table: pd.DataFrame, *, brief: bool = False) -> Rows:
    """Tables of an earlier format lack some of these columns."""
    forms = {"month" if "month" in table else "operation": "", "workable": ".0%"}
    if "workable_in_hours" in table and (table["workable_in_hours"] > table["workable"]).any():
        forms["workable_in_hours"] = ".0%"
    if "month" in table and table["years"].max() > 1:
        forms |= {"workable_low": ".0%", "workable_high": ".0%"}
    forms["start_share_known" if "start_share_known" in table else "start_share"] = ".0%"
    times = {"waits_are_lower_bounds": ["wait_p50", "wait_p90"]}
    if not brief:
        forms |= {"start_share": ".0%", "start_share_high": ".0%"}
        times["waits_are_lower_bounds"].insert(0, "wait_mean")
        times["durations_are_lower_bounds"] = ["duration_p10", "duration_p50", "duration_p90"]
    for flag, names in times.items():
        are_bounds = table[flag] if flag in table else [0] * len(table)
        table = table.assign(**{name: [*map(_hours_text, table[name], are_bounds)] for name in names})
        forms |= dict.fromkeys(names, "")
    headings = {"start_share": _("if gaps were bad")} if "start_share_known" in table else {}
    return formatted(table, forms | {"stopped_by": "", "unknown_hours": ".0f"}, headings)


def _hours_text(hours: float, is_lower_bound: int) -> str:
    if pd.isna(hours):
        return ""
    return f"≥ {hours:.0f}" if is_lower_bound else f"{hours:.0f}"


def simpler_sea_rows(table: pd.DataFrame) -> Rows:
    return formatted(
        table, {"sea": "", "workable": ".1%", "false_go": ".0f", "false_stop": ".0f", "hours": ".0f"}
    )


def height_rows(table: pd.DataFrame, *quantities: str) -> Rows:
    """Each cell has a month's mean and its highest value."""
    present = [name for name in quantities if f"{name}_mean" in table and table[f"{name}_mean"].notna().any()]
    pairs = {
        name: [
            f"{mean:.{places}f} / {most:.{places}f}" if pd.notna(mean) else ""
            for mean, most in zip(table[f"{name}_mean"], table[f"{name}_max"], strict=True)
        ]
        for name, places in ((name, 2 if name.startswith("h") else 1) for name in present)
    }
    return formatted(table[["month"]].assign(**pairs), dict.fromkeys(["month", *pairs], "")) if pairs else []


def scatter_rows(table: pd.DataFrame) -> Rows:
    """Neighbouring classes of period are joined where there are too many for a page."""
    whole = table[table["season"] == "all"]
    if (step := (whole["period_to"] - whole["period_from"]).max()) > 0:
        span = whole["period_to"].max() - whole["period_from"].min()
        step *= np.ceil(span / step / (_MOST_CLASSES - 1) - 1e-6)
        return _crossed(
            whole,
            np.floor(whole["period_from"] / step + 1e-6) * step,
            lambda low: f"{low:g}–{low + step:g}",
            "count",
        )
    return []


def rose_rows(table: pd.DataFrame) -> Rows:
    whole = table[table["season"] == "all"]
    return _crossed(whole, whole["sector"], compass, "count") if whole["sector"].notna().any() else []


def _crossed(table: pd.DataFrame, across: "pd.Series[float]", title: Any, cell: str) -> Rows:
    grid = (
        table.groupby(
            [table["height_from"].fillna(np.inf), table["height_to"].fillna(np.inf), across.fillna(np.inf)]
        )[cell]
        .sum()
        .unstack(fill_value=0)
    )
    heads = [title(value) if np.isfinite(value) else _("none") for value in grid.columns]
    labels = [f"{low:g}–{high:g}" if np.isfinite(low) else _("none") for low, high in grid.index]
    counts = np.vstack([grid.to_numpy(), grid.to_numpy().sum(0)])
    body = [
        [
            label,
            *(f"{n:d}" if n else "" for n in row),
            f"{row.sum():d}",
            f"{row.sum() / counts[-1].sum():.1%}",
        ]
        for label, row in zip([*labels, _("all")], counts, strict=True)
    ]
    return [[heading("height"), *heads, _("all"), _("share")], *body]


def exceedance_rows(table: pd.DataFrame, cell: str) -> Rows:
    """The days that reach 0 m are those observed, which the others are to be set against."""
    levels = np.unique(table["height"])[1:]
    levels = levels[:: -(-levels.size // _MOST_CLASSES) or 1]
    if cell == "days" and levels.size:
        levels = np.r_[0, levels]
    grid = table.pivot(index="month", columns="height", values=cell).reindex(
        index=table["month"].unique(), columns=levels
    )
    form = ".1%" if cell == "share" else ".1f"
    rows = [
        [cell_text("month", month), *(format(value, form) if pd.notna(value) else "-" for value in row)]
        for month, row in zip(grid.index, grid.to_numpy(), strict=True)
    ]
    headings = [f"≥ {level:g} m" if level else _("observed") for level in levels]
    return [[_("month"), *headings], *rows] if levels.size else []


def storm_rows(table: pd.DataFrame) -> Rows:
    forms = {
        "rank": "d",
        "time": "%Y-%m-%d %H:%M",
        "hm0": ".2f",
        "hmax": ".2f",
        "tp": ".1f",
        "tm02": ".1f",
        "tz": ".1f",
    }
    forms |= {"direction": ".0f", "hours_above": ".0f"}
    if table["doubt"].map(has_text).any():
        forms["doubt"] = ""
    return formatted(table.dropna(axis=1, how="all"), forms)


def return_rows(table: pd.DataFrame) -> Rows:
    """A row for each period and a column for each method that has any value."""
    given = table[table["hm0"].notna()]
    cells = {}
    for row in given.to_dict("records"):
        mark = " ?" if has_text(row["doubt"]) else ""
        cells[row["years"], row["method"]] = f"{row['hm0']:.2f} ({row['low']:.1f}–{row['high']:.1f}){mark}"
    methods = [*given["method"].unique()]
    rows = [
        [f"{years:g}", *(cells.get((years, method), "-") for method in methods)]
        for years in given["years"].unique()
    ]
    return (
        [[label_and_unit("years")[0], *(f"{method_title(method)}, m" for method in methods)], *rows]
        if rows
        else []
    )


def method_title(method: str) -> str:
    return {
        "peaks": _("Peaks over threshold"),
        "peaks_steadied": _("Peaks, steadied"),
        "gev": "GEV",
        "gumbel": "Gumbel",
        "pearson3": _("Pearson III"),
    }[method]


def method_titles(methods: "pd.Series[str]") -> str:
    return ", ".join(map(method_title, methods.unique()))


def listed(numbers: "pd.Series[float]") -> str:
    return ", ".join(f"{number:g}" for number in numbers.unique())
