"""Tables as text, for people: the same cells on a terminal and in the report."""

from collections.abc import Mapping

import pandas as pd

# A column's heading and format.
_MONTHLY = {
    "month": ("month", ""),
    "count": ("usable", "d"),
    "coverage": ("coverage", ".1%"),
    "hm0": ("Hm0 (m)", ".2f"),
    "bimodal_count": ("two-peaked", "d"),
    "bimodal_share": ("by rule", ".1%"),
    "significant_share": ("by test", ".1%"),
    "di": ("DI", ".1f"),
    "di_refined": ("DI refined", ".1f"),
    "alpha1": ("α1", ".2f"),
    "gamma1": ("γ1", ".2f"),
    "alpha2": ("α2", ".2f"),
    "gamma2": ("γ2", ".2f"),
}
_NOT_BRIEF = ("hm0", "di_refined")
_MODEL_TITLES = {
    "double_jonswap": "Double JONSWAP",
    "grid_fit": "Grid fit",
    "refined_fit": "Refined fit",
    "site_formula": "Site formula",
    "jonswap": "JONSWAP",
    "fully_developed": "Fully developed PM",
    "shifted_pierson_moskowitz": "Shifted PM",
    "wen_design_code": "Wen, design code",
}
HMAX_TITLES = {
    "longuet_higgins": "Longuet-Higgins",
    "forristall": "Forristall",
    "ochi": "Ochi",
    "qp": "Qp, published",
    "qp_site": "Qp, refitted",
}


def model_title(name: str) -> str:
    return _MODEL_TITLES.get(name) or name.title().replace("_", "-", 1).replace("_", " ")


def formatted(table: pd.DataFrame, columns: Mapping[str, tuple[str, str]]) -> list[list[str]]:
    """A row of headings, then the rows of the table, with a dash for no value."""
    present = {name: column for name, column in columns.items() if name in table}
    cells = [
        ["-" if pd.isna(value) else format(value, form) for value in table[name]]
        for name, (_, form) in present.items()
    ]
    return [[heading for heading, _ in present.values()], *map(list, zip(*cells, strict=True))]


def monthly_rows(table: pd.DataFrame, *, brief: bool = False) -> list[list[str]]:
    return formatted(
        table, {name: column for name, column in _MONTHLY.items() if not (brief and name in _NOT_BRIEF)}
    )


def comparison_rows(table: pd.DataFrame) -> list[list[str]]:
    models = (name for name in table.columns if name != "month" and not name.endswith("count"))
    columns = {name: (model_title(name).replace("Ochi-Hubble ", "OH"), ".1f") for name in models}
    return formatted(
        table,
        {"month": ("month", ""), "count": ("records", "d"), **columns, "wen_count": ("in Wen's range", "d")},
    )
