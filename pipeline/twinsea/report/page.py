"""Draw the figures, and fill in the page."""

import base64
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
import xarray as xr

from twinsea.config import as_config
from twinsea.report import exhibits
from twinsea.report.answer import answer
from twinsea.report.display import HMAX_TITLES, comparison_rows, monthly_rows
from twinsea.report.figures import style
from twinsea.studies.site_formula import formula_from

REPORT, FIGURES = "report.html", "figures"
_MOST_FILES = 200  # Listed on the page; summary.json has them all.


def write_report(
    folder: Path,
    records: xr.Dataset,
    tables: dict[str, pd.DataFrame],
    summary: dict[str, Any],
    also: str | None = None,
) -> None:
    """`also` is a vector format for the figures. It is not the default, since it doubles the time."""
    config = as_config(summary["configuration"])
    months, tables = tables["monthly"], tables if summary["studies"] else {}
    site = summary["studies"].get("site_formula", {"formula": None, "note": exhibits.NO_STUDIES})
    formula = formula_from(site["formula"]) if site["formula"] else None
    shown = (
        exhibits.period_exhibits(records, months[:-1])
        | exhibits.record_exhibits(records, summary, config)
        | exhibits.study_exhibits(records, tables, formula, config)
    )
    template = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    ).get_template("template.html")
    page = template.render(
        summary=summary,
        answer=answer(months[-1:].to_dict("records")[0], tables, summary),
        formula=formula,
        formula_note=site["note"],
        exhibits=shown,
        pictures=_draw(shown, folder / FIGURES, summary["simulated"], also),
        monthly=monthly_rows(months),
        incomplete=months["month"][:-1][months["complete"][:-1] == 0].tolist(),
        comparisons={
            name: comparison_rows(table) for name, table in tables.items() if name.startswith("model")
        },
        largest_wave=_largest_wave_rows(tables["hmax"]) if tables else [],
        files=sorted(summary["inputs"], key=lambda file: not file["defects"])[:_MOST_FILES],
        left_out=summary["left_out"][:_MOST_FILES],
        base_name=lambda path: Path(path).name,
    )
    (folder / REPORT).write_text(page, encoding="utf-8", errors="replace")


def _draw(
    shown: dict[str, exhibits.Exhibit], folder: Path, simulated: bool, also: str | None
) -> dict[str, str]:
    """Save each figure, and return the PNGs for the page."""
    folder.mkdir()
    pictures = {}
    with style.applied():
        for name, exhibit in shown.items():
            if not exhibit.absent:
                paths = (folder / f"{name}.{kind}" for kind in ("png", also) if kind)
                style.save(exhibit.draw(), *paths, simulated=simulated)
                pictures[name] = base64.b64encode((folder / f"{name}.png").read_bytes()).decode()
    return pictures


def _largest_wave_rows(table: pd.DataFrame) -> list[list[str]]:
    rows = [
        [
            title,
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
    measured = ["Measured", f"{table['measured_ratio'].iloc[-1]:.3f}", "", ""]
    return [["", "mean Hmax/Hs", "bias (m)", "scatter (m)"], *rows, measured]
