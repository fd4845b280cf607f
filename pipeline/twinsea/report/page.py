"""Draw the figures, and fill in the page."""

import base64
import contextlib
import io
import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
import xarray as xr

from twinsea import wording
from twinsea.config import Config, as_config
from twinsea.execution.runner import Place, Runner
from twinsea.report import display, findings, long_term
from twinsea.report.answer import answers
from twinsea.report.doubts import in_words
from twinsea.report.drawing import drawing_jobs
from twinsea.report.exhibits import NO_STUDIES, Exhibit, all_exhibits
from twinsea.report.figures import period, style
from twinsea.report.payload import payload
from twinsea.schema.read_as import SOURCES
from twinsea.studies.site_formula import SiteFormula, site_formula_from_dict
from twinsea.wording import columns
from twinsea.wording.basis import basis_of, station_name
from twinsea.wording.clock import zone_name
from twinsea.wording.months import is_one_sample

REPORT = "report.html"
FIGURES = "figures"

_STAGE = "report"
_MOST_FILES_LISTED = 200  # On the page; summary.json has them all.
_MOST_MONTHLY_ROWS = 16  # A year with a part of a month at each end, its heading and its total.
_MOST_WARNINGS_LISTED = 40
_CHINESE_CHARACTER = re.compile("[\u4e00-\u9fff]")
_FIRST_WIDE_CHARACTER = "\u3000"  # Chinese punctuation begins here, and the characters follow.


@contextlib.contextmanager
def writing_report(
    folder: Path,
    records: xr.Dataset,
    tables: dict[str, pd.DataFrame],
    summary: dict[str, Any],
    runner: Runner,
    *,
    also: str | None = None,
) -> Iterator[None]:
    """Write report.html and its figures. They are drawn while the caller does the work of the `with` block.

    `also` is a vector format in which to save the figures, beside PNG.
    """
    config = as_config(summary["configuration"])
    kinds = ["png", also] if also else ["png"]
    with wording.speaking_as_run(summary), style.applied():
        with runner.timing(_STAGE):
            exhibits = all_exhibits(records, tables, summary, _site_formula(summary), config)
            jobs = drawing_jobs(
                exhibits, kinds, records, summary["configuration"], is_cached=bool(runner.cache)
            )
        with runner.collecting(_STAGE, list(jobs.values()), Place.FORKS) as drawings:
            yield
            with runner.timing(_STAGE):
                page = _page(records, tables, summary, exhibits, config)

    (folder / FIGURES).mkdir()
    for name, files in zip(jobs, drawings, strict=True):
        for kind, content in files.items():
            (folder / FIGURES / f"{name}.{kind}").write_bytes(content)
        page = page.replace(f'<img src="{name}"', f'<img src="{_data_url("image/png", files["png"])}"')
    (folder / REPORT).write_text(page, encoding="utf-8", errors="replace")


def _site_formula(summary: dict[str, Any]) -> SiteFormula | None:
    stored = summary["studies"].get("site_formula", {}).get("formula")
    return site_formula_from_dict(stored) if stored else None


def _page(
    records: xr.Dataset,
    tables: dict[str, pd.DataFrame],
    summary: dict[str, Any],
    exhibits: dict[str, Exhibit],
    config: Config,
) -> str:
    """The HTML, with each figure's name in the place of its picture."""
    damaged_first = sorted(summary["inputs"], key=lambda file: not file["defects"])
    page = _template().render(
        summary=summary,
        config=config,
        tables=tables,
        decades=long_term.long_term_tables(tables),
        answers=answers(tables, summary, config),
        basis=basis_of(summary),
        is_one_sample=is_one_sample,
        station=station_name(summary),
        zone=zone_name(config.station.utc_offset),
        warnings=[
            in_words(warning, summary) for warning in summary.get("warnings", ())[:_MOST_WARNINGS_LISTED]
        ],
        # The macros take each number as they come to a table or a figure.
        next_table=itertools.count(1).__next__,
        next_figure=itertools.count(1).__next__,
        formula=_site_formula(summary),
        formula_note=summary["studies"].get("site_formula", {"note": NO_STUDIES})["note"],
        exhibits=exhibits,
        frame=style.wide_frame(**period.FRAME),
        payload=payload(records, config.station.utc_offset),
        files=damaged_first[:_MOST_FILES_LISTED],
        left_out=summary["left_out"][:_MOST_FILES_LISTED],
    )
    if _CHINESE_CHARACTER.search(page):  # An English page may have one in a name.
        page = page.replace("</style>", f"{_font_face(page)}</style>", 1)
    return page


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False}
    environment.globals |= {
        "_": wording._,
        "word": wording.word,
        "sentences": wording.sentences,
        "translated": wording.translated,
        "rows": display,
        "columns": columns,
        "long_term": long_term,
        "findings": findings,
        "clauses": wording.clauses,
        "listing": wording.listing,
        "sources": SOURCES,
        "most_monthly_rows": _MOST_MONTHLY_ROWS,
        "base_name": lambda path: Path(path).name,
    }
    return environment.get_template("page.html")


def _font_face(page: str) -> str:
    """CSS that embeds the page's own Chinese characters, for a machine with no Chinese font."""
    from fontTools import subset, ttLib

    font = ttLib.TTFont(wording.FONT, recalcTimestamp=False)
    subsetter = subset.Subsetter()
    subsetter.populate(unicodes=[ord(letter) for letter in set(page) if letter >= _FIRST_WIDE_CHARACTER])
    subsetter.subset(font)
    font.flavor = "woff"
    file = io.BytesIO()
    font.save(file)
    url = _data_url("font/woff", file.getvalue())
    return f"@font-face {{ font-family: Carried; unicode-range: U+3000-FFFF; src: url({url}); }}\n"


def _data_url(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"
