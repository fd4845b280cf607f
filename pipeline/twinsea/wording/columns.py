"""What the tables and their columns are called for people, with their units."""

import re
from typing import Any

import pandas as pd

from twinsea.wording import _, language, later, translated, word

TABLES = {
    "monthly": later("Months"),
    "workability": later("Workability"),
    "workability_by_month_of_year": later("Workability, years pooled"),
    "workability_comparison": later("Simpler seas"),
    "scatter": later("Height and period"),
    "rose": later("Height and direction"),
    "rose_systems": later("Directions of systems"),
    "exceedance": later("Exceedance"),
    "heights": later("Heights and periods"),
    "storms": later("Storms"),
    "storms_rejected": later("Rejected storm records"),
    "return_values": later("Return values"),
    "return_fits": later("Return fits"),
    "return_curves": later("Return curves"),
    "return_events": later("Return events"),
    "return_sensitivity": later("Threshold sensitivity"),
    "model_comparison": later("Two-peaked models"),
    "model_comparison_one_peak": later("One-peaked models"),
    "hmax": later("Largest wave"),
    "outer_spectrum": later("Outer spectrum"),
}
# A column's label and unit. One that is not here is called by its name, in words.
LABELS = {
    "time": ("time", "UTC"),
    "start": ("start", "UTC"),
    "end": ("end", "UTC"),
    "hm0": ("Hm0", "m"),
    "hmax": ("Hmax", "m"),
    "h10": ("H1/10", "m"),
    "h13": ("H1/3", "m"),
    "hmean": ("mean height", "m"),
    "h1pct_converted": ("H1%, converted", "m"),
    "h4pct_converted": ("H4%, converted", "m"),
    "h13pct_converted": ("H13%, converted", "m"),
    **{name: (name.capitalize(), "s") for name in ("tp", "tm02", "tz", "tm01", "te", "tmax")},
    "t13": ("T1/3", "s"),
    **{name: (name.replace("_", " "), "m") for name in ("height", "height_from", "height_to", "threshold")},
    **{name: (name.replace("_", " "), "s") for name in ("period_from", "period_to")},
    **{name: (name, "°") for name in ("direction", "sector", "spread")},
    "dir_mean": ("mean direction", "°"),
    "dir_peak": ("peak direction", "°"),
    "wind_speed": ("wind speed", "m/s"),
    "wind_direction": ("wind direction", "°"),
    "dpt": ("depth", "m"),
    "low": ("lower end", "m"),
    "high": ("upper end", "m"),
    "location": ("location", "m"),
    "scale": ("scale", "m"),
    "years": ("years", ""),
    "bimodal_count": ("two-peaked", ""),
    "bimodal_share": ("by rule", ""),
    "significant_share": ("by test", ""),
    **{
        f"systems_{n}_share": (label, "")
        for n, label in enumerate(("one system", "two systems", "three systems"), 1)
    },
    "crossing_share": ("crossing at over 45°", ""),
    "di": ("DI", "%"),
    "di_refined": ("DI refined", "%"),
    "di_systems": ("DI of systems", "%"),
    **{
        f"{name}{n}": (f"{letter}{n}", "")
        for name, letter in (("alpha", "α"), ("gamma", "γ"))
        for n in (1, 2)
    },
    **{f"gamma{n}_refined": (f"γ{n} refined", "") for n in (1, 2)},
    "start_share": ("possible starts", ""),
    "start_share_known": ("possible starts, where known", ""),
    "workable_in_hours": ("in working hours", ""),
    "start_share_high": ("if gaps were good", ""),
    "wait_mean": ("mean wait", "h"),
    **{f"wait_p{n}": (f"wait P{n}", "h") for n in (50, 90)},
    **{f"duration_p{n}": (f"duration P{n}", "h") for n in (10, 50, 90)},
    **{f"{name}_hours": (name, "h") for name in ("known", "bridged", "unknown")},
    **{f"censored_{name}": (f"censored {name}", "h") for name in ("waits", "durations")},
    "hours_above": ("above threshold", "h"),
    "hours": ("compared", "h"),
    "false_go": ("false go", "h"),
    "false_stop": ("false stop", "h"),
    "workable_low": ("worst year", ""),
    "workable_high": ("best year", ""),
    "wen_count": ("in Wen's range", ""),
}
MODELS = {
    "double_jonswap": later("Double JONSWAP"),
    "grid_fit": later("Grid fit"),
    "refined_fit": later("Refined fit"),
    "site_formula": later("Site formula"),
    "systems": later("Systems"),
    "jonswap": "JONSWAP",
    "fully_developed": later("Fully developed PM"),
    "shifted_pierson_moskowitz": later("Shifted PM"),
    "wen": later("Wen"),
    "wen_design_code": "Wen, design code",
}
HMAX_TITLES = {
    "longuet_higgins": "Longuet-Higgins",
    "forristall": "Forristall",
    "ochi": "Ochi",
    "qp": later("Qp, published"),
    "qp_site": later("Qp, refitted"),
}
_STATISTICS = {
    "mean": (later("{what}, mean"), None),
    "max": (later("{what}, highest"), None),
    "std": (later("{what}, deviation"), None),
    "ratio": (later("{what}, Hmax/Hs"), ""),
    "bias": (later("{what}, bias"), "m"),
    "scatter": (later("{what}, scatter"), "m"),
}
_NOT_MODELS = ("month", "count", "wen_count", "grids")


def model_title(name: str) -> str:
    return _(MODELS.get(name) or name.title().replace("_", "-", 1).replace("_", " "))


def label_and_unit(name: str, table: str = "") -> tuple[str, str]:
    subject, _part, statistic = name.rpartition("_")
    if table.startswith("model_comparison") and name not in _NOT_MODELS:
        return model_title(name), "DI, %"
    if name in LABELS:
        return _(LABELS[name][0]), LABELS[name][1]
    if statistic in _STATISTICS and subject:
        (what, unit), (text, own) = label_and_unit(subject), _STATISTICS[statistic]
        return _(text, what=_(HMAX_TITLES.get(subject, what))), unit if own is None else own
    return word(name), ""


def heading(name: str, table: str = "") -> str:
    label, unit = label_and_unit(name, table)
    return f"{label} ({unit})" if unit else label


def cell_text(column: str, value: Any) -> str:
    """Our own words are translated. The user's stay as they are."""

    if pd.isna(value) or column == "operation" or re.fullmatch(r"\d{4}-\d\d", str(value)):
        return "" if not isinstance(value, str) else value
    if column == "sea" and value != "measured":
        return model_title(str(value))
    if column == "tests" and language() != "en":
        return " ".join(map(word, str(value).split()))
    return translated(str(value)) if column in {"reason", "doubt"} else _(str(value))
