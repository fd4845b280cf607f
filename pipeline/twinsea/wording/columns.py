"""What the tables and their columns are called for people, with their units."""

import re
from typing import Any, NamedTuple

import pandas as pd

from twinsea.core.results_folder import LONG_TERM
from twinsea.wording import _, language, later, translated, word
from twinsea.wording.limits import quantity_and_unit

TABLES = {
    "monthly": later("Months"),
    "workability": later("Workability"),
    "workability_by_month_of_year": later("Workability, years pooled"),
    "workability_comparison": later("Simpler seas"),
    "campaigns": later("Campaigns"),
    "persistence": later("Persistence"),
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
    "long_term/workability": later("Long term, workability"),
    "long_term/workability_by_month_of_year": later("Long term, years pooled"),
    "long_term/campaigns": later("Long term, campaigns"),
    "long_term/persistence": later("Long term, persistence"),
    "long_term/scatter": later("Long term, height and period"),
    "long_term/rose": later("Long term, directions"),
    "long_term/exceedance": later("Long term, exceedance"),
    "long_term/heights": later("Long term, heights and periods"),
    "long_term/storms": later("Long term, storms"),
    "long_term/storms_rejected": later("Long term, rejected records"),
    "long_term/return_values": later("Long term, return values"),
    "long_term/return_fits": later("Long term, return fits"),
    "long_term/return_curves": later("Long term, return curves"),
    "long_term/return_events": later("Long term, return events"),
    "long_term/return_sensitivity": later("Long term, threshold"),
    "long_term/skill": later("Long term, agreement"),
    "long_term/quantiles": later("Long term, quantiles"),
    "long_term/ranks": later("Long term, ranks"),
    "long_term/motion_errors": later("Long term, motion errors"),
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
    "tp": ("Tp", "s"),
    "tm02": ("Tm02", "s"),
    "tz": ("Tz", "s"),
    "tm01": ("Tm01", "s"),
    "te": ("Te", "s"),
    "tmax": ("Tmax", "s"),
    "t13": ("T1/3", "s"),
    "height": ("height", "m"),
    "height_from": ("height from", "m"),
    "height_to": ("height to", "m"),
    "threshold": ("threshold", "m"),
    "period_from": ("period from", "s"),
    "period_to": ("period to", "s"),
    "direction": ("direction", "°"),
    "sector": ("sector", "°"),
    "spread": ("spread", "°"),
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
    "systems_1_share": ("one system", ""),
    "systems_2_share": ("two systems", ""),
    "systems_3_share": ("three systems", ""),
    "crossing_share": ("crossing at over 45°", ""),
    "di": ("DI", "%"),
    "di_refined": ("DI refined", "%"),
    "di_systems": ("DI of systems", "%"),
    "alpha1": ("α1", ""),
    "alpha2": ("α2", ""),
    "gamma1": ("γ1", ""),
    "gamma2": ("γ2", ""),
    "gamma1_refined": ("γ1 refined", ""),
    "gamma2_refined": ("γ2 refined", ""),
    "start_share": ("possible starts", ""),
    "start_share_known": ("possible starts, where known", ""),
    "workable_in_hours": ("in working hours", ""),
    "start_share_high": ("if gaps were good", ""),
    "wait_mean": ("mean wait", "h"),
    "wait_p50": ("wait P50", "h"),
    "wait_p90": ("wait P90", "h"),
    "duration_p10": ("duration P10", "h"),
    "duration_p50": ("duration P50", "h"),
    "duration_p90": ("duration P90", "h"),
    "known_hours": ("known", "h"),
    "bridged_hours": ("bridged", "h"),
    "unknown_hours": ("unknown", "h"),
    "censored_waits": ("censored waits", "h"),
    "censored_durations": ("censored durations", "h"),
    "hours_above": ("above threshold", "h"),
    "hours": ("compared", "h"),
    "false_go": ("false go", "h"),
    "false_stop": ("false stop", "h"),
    "workable_low": ("worst year", ""),
    "workable_high": ("best year", ""),
    "wen_count": ("in Wen's range", ""),
    "missing_hours": ("missing", "h"),
    "workable_days": ("workable days", ""),
    "repeat": ("jobs", ""),
    "days_p10": ("days P10", ""),
    "days_p50": ("days P50", ""),
    "days_p90": ("days P90", ""),
    "weather_days_p10": ("days of weather P10", ""),
    "weather_days_p50": ("days of weather P50", ""),
    "weather_days_p90": ("days of weather P90", ""),
    "work_days": ("days in fair weather", ""),
    "waits_most": ("step that waits most", ""),
    "waits_most_share": ("its share of the waiting", ""),
    "censored_share": ("starts that outlast the records or meet a long gap", ""),
    "quantity": ("quantity", ""),
    "series": ("series", ""),
    "bias": ("bias", ""),
    "scatter": ("scatter", ""),
    "correlation": ("correlation", ""),
    "hm0_site": ("Hm0, measured", "m"),
    "hm0_raw": ("Hm0, as read", "m"),
    "hm0_corrected": ("Hm0, corrected", "m"),
    "hm0_usual": ("Hm0, all years", "m"),
    "site_mean": ("measured mean", ""),
    "error": ("rms error over the mean", ""),
    "is_used": ("used", ""),
    "level": ("share not exceeding", ""),
}
# Columns that mean something else in the tables whose names begin so.
_LABELS_BY_TABLE = {
    ("persistence", "hours"): (later("window"), "h"),
    ("persistence", "known_hours"): (later("hours whose window is known"), "h"),
}
# In English, one word serves for both meanings of these.
_TRANSLATED_LABELS_BY_TABLE = {
    ("return_", "years"): (later("return period (years)"), ""),
    ("return_", "count"): (later("events"), ""),
}
MODELS = {
    "double_jonswap": later("Double JONSWAP"),
    "grid_fit": later("Grid fit"),
    "refined_fit": later("Refined fit"),
    "site_formula": later("Site formula"),
    "systems": later("Systems"),
    "jonswap": "JONSWAP",
    "analogues": later("Most alike measured records"),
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


class _Statistic(NamedTuple):
    label: str
    unit: str | None
    """None if it is the unit of the quantity itself."""


# By the ending of a column's name, as in `hm0_max` or `ochi_bias`.
_STATISTICS = {
    "mean": _Statistic(later("{what}, mean"), unit=None),
    "max": _Statistic(later("{what}, highest"), unit=None),
    "std": _Statistic(later("{what}, deviation"), unit=None),
    "ratio": _Statistic(later("{what}, Hmax/Hs"), unit=""),
    "bias": _Statistic(later("{what}, bias"), "m"),
    "scatter": _Statistic(later("{what}, scatter"), "m"),
    "correction_low": _Statistic(later("{what}, lower end for the correction's error"), unit=None),
    "correction_high": _Statistic(later("{what}, upper end for the correction's error"), unit=None),
}
NOT_MODELS = ("month", "count", "wen_count", "grids")  # Among the columns of a comparison of models.
_YEAR_AND_MONTH = re.compile(r"\d{4}-\d\d")


def model_title(name: str) -> str:
    """A model that is not listed is named after people, so `ochi_hubble_3` becomes Ochi-Hubble 3."""
    if name in MODELS:
        return _(MODELS[name])
    return _(name.title().replace("_", "-", 1).replace("_", " "))


def label_and_unit(name: str, table: str = "") -> tuple[str, str]:
    """Of the column `name` in the table of that name. The unit is empty if it has none."""
    own_labels = _LABELS_BY_TABLE | (_TRANSLATED_LABELS_BY_TABLE if language() != "en" else {})
    for (table_start, column), (label, unit) in own_labels.items():
        if column == name and table.removeprefix(LONG_TERM).startswith(table_start):
            return _(label), unit
    if table.startswith("model_comparison") and name not in NOT_MODELS:
        return model_title(name), "DI, %"
    if name in LABELS:
        label, unit = LABELS[name]
        return _(label), unit
    ending = next((ending for ending in _STATISTICS if name.endswith(f"_{ending}")), None)
    if ending is None:
        return word(name), ""
    quantity = name.removesuffix(f"_{ending}")
    statistic = _STATISTICS[ending]
    label, unit = label_and_unit(quantity)
    if quantity in HMAX_TITLES:
        label = _(HMAX_TITLES[quantity])
    return _(statistic.label, what=label), unit if statistic.unit is None else statistic.unit


def is_share(name: str) -> bool:
    """Whether the column holds shares from 0 to 1."""
    is_workable_share = name.startswith("workable") and name != "workable_days"
    return is_workable_share or "share" in name or name in {"coverage", "error", "level"}


def heading(name: str, table: str = "") -> str:
    label, unit = label_and_unit(name, table)
    return f"{label} ({unit})" if unit else label


def cell_text(column: str, value: Any) -> str:
    """A cell of words as people read it. Our own words are translated, and the user's stay as they are."""
    if pd.isna(value):
        return ""
    text = str(value)
    if column in {"operation", "waits_most"} or _YEAR_AND_MONTH.fullmatch(text):
        return text
    if column == "sea" and text != "measured":
        return model_title(text)
    if column == "series" and text == "raw" and language() != "en":
        return _("as read")
    if column == "quantity":
        return heading(text) if text in LABELS else quantity_and_unit(text)[0]
    if column == "stopped_by" and language() != "en":
        return quantity_and_unit(text)[0]
    if column == "tests" and language() != "en":
        return " ".join(map(word, text.split()))
    return translated(text)
