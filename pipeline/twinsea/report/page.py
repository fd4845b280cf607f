"""Draw the figures, and fill in the page."""

import base64
import contextlib
import functools
import io
import re
from pathlib import Path
from typing import Any, Self

import jinja2
import numpy as np
import pandas as pd
import xarray as xr

from twinsea import wording
from twinsea.config import as_config
from twinsea.core.cores import local_workers
from twinsea.core.provenance import origin_of
from twinsea.execution.cache import Cache, work_key
from twinsea.execution.forked import Helpers
from twinsea.report import display, exhibits
from twinsea.report.answer import answer
from twinsea.report.figures import period, style
from twinsea.report.operations import described
from twinsea.report.payload import payload
from twinsea.schema.read_as import SOURCES
from twinsea.studies.site_formula import formula_from
from twinsea.wording import columns

REPORT, FIGURES = "report.html", "figures"
_MOST_FILES = 200  # Listed on the page; summary.json has them all.
# Sections that change no record, so that only the figures which name them are drawn anew.
_LATER_SECTIONS = {"workability", "climate", "extremes", "engine", "cache", "out", "name"}


class Report(contextlib.ExitStack):
    """Its figures start to be drawn as it is entered. `also` is a vector format for them, beside PNG."""

    def __init__(
        self,
        records: xr.Dataset,
        tables: dict[str, pd.DataFrame],
        summary: dict[str, Any],
        *,
        also: str | None = None,
        cache: Cache | None = None,
    ) -> None:
        super().__init__()
        self._records, self._tables, self._summary, self._cache = records, tables, summary, cache
        self._config, self._kinds = as_config(summary["configuration"]), ["png", *([also] if also else [])]
        self._site = summary["studies"].get("site_formula", {"formula": None, "note": exhibits.NO_STUDIES})
        self._formula = formula_from(self._site["formula"]) if self._site["formula"] else None

    def __enter__(self) -> Self:
        records, tables, config = self._records, self._tables, self._config
        with contextlib.ExitStack() as stack:
            stack.enter_context(wording.speaking(config.report.language))
            stack.enter_context(style.applied())
            self._shown = (
                exhibits.period_exhibits(records, tables["monthly"][:-1])
                | exhibits.study_exhibits(records, tables, self._formula, config)
                | exhibits.work_exhibits(tables, config)
                | exhibits.climate_exhibits(tables, config)
                | exhibits.record_exhibits(records, self._summary, config)
            )
            self._keys = self._cache_keys()
            self._stored = {
                name: self._cache.load(key) if self._cache else None for name, key in self._keys.items()
            }
            self._wanted = [name for name, files in self._stored.items() if files is None]
            helpers = local_workers(config.engine.workers, most=4) - 1
            self._helpers = Helpers([functools.partial(self._draw, name) for name in self._wanted], helpers)
            stack.callback(self._helpers.close)
            self.push(stack.pop_all())
        return self

    def _cache_keys(self) -> dict[str, str]:
        drawn = {name: exhibit for name, exhibit in self._shown.items() if not exhibit.absent}
        if not self._cache:
            return dict.fromkeys(drawn, "")
        settings, variables = self._summary["configuration"], self._records.variables
        # The records follow from their spectra, these columns and the settings.
        values = [v.values for v in variables.values() if v.ndim == 1 or v is variables["efth"]]
        shared = work_key(
            values, {name: section for name, section in settings.items() if name not in _LATER_SECTIONS}
        )
        hours = self._tables.get("workable_hours")
        states = (
            None
            if hours is None
            else (hours["state"] == "good").to_numpy() + 2 * (hours["state"] == "bad").to_numpy()
        )
        return {
            name: work_key(
                shared,
                name,
                [settings[section] for section in exhibit.reads],
                states if "workability" in exhibit.reads else None,
            )
            for name, exhibit in drawn.items()
        }

    def _draw(self, name: str) -> list[bytes]:
        return style.rendered(self._shown[name].draw(), self._kinds, origin_of(self._records))

    def write(self, folder: Path) -> None:
        page = self._page()
        for name, drawn in zip(self._wanted, self._helpers.results(), strict=True):
            self._stored[name] = [np.frombuffer(content, np.uint8) for content in drawn]
            if self._cache:
                self._cache.store(self._keys[name], self._stored[name])
        (folder / FIGURES).mkdir()
        for name, files in self._stored.items():
            for kind, content in zip(self._kinds, files or (), strict=True):
                (folder / FIGURES / f"{name}.{kind}").write_bytes(content)
            page = page.replace(
                f'<img src="{name}"',
                f'<img src="data:image/png;base64,{base64.b64encode((files or [b""])[0]).decode()}"',
            )
        (folder / REPORT).write_text(page, encoding="utf-8", errors="replace")

    def _page(self) -> str:
        """With each figure's name in the place of its picture."""
        environment = jinja2.Environment(
            loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False}
        environment.globals |= {name: getattr(wording, name) for name in ("_", "word", "retold")}
        summary = self._summary
        page = environment.get_template("page.html").render(
            summary=summary,
            config=self._config,
            tables=self._tables,
            rows=display,
            columns=columns,
            described=described,
            answer=answer(self._tables, summary),
            formula=self._formula,
            formula_note=self._site["note"],
            exhibits=self._shown,
            frame=style.wide_frame(**period.FRAME),
            payload=payload(self._records),
            files=sorted(summary["inputs"], key=lambda file: not file["defects"])[:_MOST_FILES],
            left_out=summary["left_out"][:_MOST_FILES],
            sources=SOURCES,
            base_name=lambda path: Path(path).name,
        )
        has_chinese = re.search("[\u4e00-\u9fff]", page)  # An English page may have it in a name.
        return page.replace("</style>", f"{_font_face(page)}</style>", 1) if has_chinese else page


def _font_face(page: str) -> str:
    """The page's own characters, for a machine with no Chinese font."""
    from fontTools import subset, ttLib

    font, file, subsetter = (
        ttLib.TTFont(wording.FONT, recalcTimestamp=False),
        io.BytesIO(),
        subset.Subsetter(),
    )
    subsetter.populate(unicodes=[ord(letter) for letter in set(page) if letter >= "\u3000"])
    subsetter.subset(font)
    font.flavor = "woff"
    font.save(file)
    return (
        f"@font-face {{ font-family: Carried; unicode-range: U+3000-FFFF; src: "
        f"url(data:font/woff;base64,{base64.b64encode(file.getvalue()).decode()}); }}\n"
    )
