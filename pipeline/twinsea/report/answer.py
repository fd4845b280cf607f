"""The table that opens the report: each answer, beside the doubts that bear on it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from twinsea.config import Config
from twinsea.report.display import has_text, method_title
from twinsea.report.doubts import GENERAL, sorted_warnings
from twinsea.report.long_term import long_term_tables
from twinsea.report.operation_answer import (
    about_campaign,
    about_shares,
    about_starts,
    doubts_of_campaign,
    doubts_of_motions,
    doubts_of_shares,
)
from twinsea.wording import _, sentences, translated
from twinsea.wording.basis import used_long_term
from twinsea.wording.clock import span_of_years
from twinsea.wording.matrices import compass, nearest_compass_point

_Tables = dict[str, pd.DataFrame]

_SHORTEST_DESIGN_PERIOD = 25  # Years.
_HOURS_A_MONTH = 730.5
_OFTEN_WITHOUT_DIRECTION = 0.1  # Of the records.
_MOST_WARNINGS_QUOTED = 2  # In one row. The section on the data has them all.


@dataclass(frozen=True)
class Answer:
    subject: str
    source: str
    """The years that it rests on, and what kind of data they are."""
    lead: str
    """The sentence to remember."""
    text: str
    doubts: list[str]
    more_warnings: int
    """How many are not quoted."""


@dataclass(frozen=True)
class _Source:
    """The site's records, or the long term."""

    name: str
    tables: _Tables
    warnings: dict[str | None, list[str]]
    """By operation, as `sorted_warnings` gives them."""

    def rows_of(self, table: str, operation: str) -> pd.DataFrame:
        if table not in self.tables:
            return pd.DataFrame()
        rows = self.tables[table]
        return rows[rows["operation"] == operation]

    def knows(self, operation: str) -> bool:
        return bool(self.rows_of("workability_by_month_of_year", operation)["workable"].notna().any())

    def answer(self, subject: str, texts: list[str], doubts: list[str], warnings: list[str]) -> Answer:
        quoted = [_as_sentence(warning) for warning in warnings[:_MOST_WARNINGS_QUOTED]]
        return Answer(
            subject, self.name, texts[0], sentences(texts[1:]), doubts + quoted, len(warnings) - len(quoted)
        )


def answers(tables: _Tables, summary: dict[str, Any], config: Config) -> list[Answer]:
    """One for each operation, then the sea and the data. Where there is a long term, it gives the answers."""
    names = [operation.name for operation in config.workability.operations]
    of_records, of_long_term = sorted_warnings(summary, names)
    records = _Source(_name_of_records(summary), tables, of_records)
    correction = used_long_term(summary)
    long_term = None
    if correction:
        long_term = _Source(_name_of_long_term(correction), long_term_tables(tables), of_long_term)

    found = [_of_operation(name, records, long_term) for name in names]
    found.append(_of_sea(long_term or records))
    if correction and long_term:
        found.append(_of_long_series(correction, long_term))
    refusal = [] if correction else of_long_term[GENERAL]
    found.append(_of_records(records, summary, refusal))
    return found


def _name_of_records(summary: dict[str, Any]) -> str:
    span = span_of_years(summary["first"], summary["last"])
    if summary["simulated"]:
        return _("{span}, simulated", span=span)
    if summary.get("modelled"):
        return _("{span}, model output", span=span)
    return _("{span}, measured", span=span)


def _name_of_long_term(correction: dict[str, Any]) -> str:
    span = span_of_years(correction["first"], correction["last"])
    if correction["applied"]:
        return _("{span}, corrected model output", span=span)
    return _("{span}, model output", span=span)


def _of_operation(name: str, records: _Source, long_term: _Source | None) -> Answer:
    source = long_term if long_term and long_term.knows(name) else records
    warnings = source.warnings[name]
    if not source.knows(name):
        lack = _("No hour is known to be good or bad: the records lack what the limits are on.")
        return source.answer(name, [lack], [], warnings)

    months = source.rows_of("workability_by_month_of_year", name)
    campaigns = source.rows_of("campaigns", name)
    if len(campaigns):
        texts = list(about_campaign(campaigns))
        doubts = list(doubts_of_campaign(campaigns))
    else:
        doubts = list(doubts_of_shares(months))
        texts = [*about_shares(months), *about_starts(months)]
    doubts += doubts_of_motions(source.rows_of("motion_errors", name))
    if long_term and source is records:
        doubts.insert(0, _("The long series lacks what the limits are on."))
    elif long_term and records.knows(name) and not len(campaigns):
        workable = records.rows_of("workability", name)["workable_in_hours"].iloc[-1]
        texts.append(_("The site's own records alone give {share:.0%} workable.", share=workable))
    return source.answer(name, texts, doubts, warnings)


def _of_sea(source: _Source) -> Answer:
    tables = source.tables
    heights = tables["heights"].iloc[-1]
    texts = [
        _(
            "Hm0 averages {hm0:.2f} m and reaches {hm0_max:.2f} m.",
            hm0=heights["hm0_mean"],
            hm0_max=heights["hm0_max"],
        )
    ]
    texts += _about_directions(tables)
    values, doubts = _about_return_value(tables["return_values"])
    doubts += _doubts_of_directions(tables["rose"])
    return source.answer(_("The sea"), texts + values, doubts, warnings=[])


def _about_directions(tables: _Tables) -> Iterator[str]:
    rose = tables["rose"].query("season == 'all'").dropna(subset="sector")
    if rose.empty:
        return
    shares = rose.groupby("sector")["share"].sum()
    yield _(
        "Waves most often come from {sector} ({share:.0%}).",
        sector=compass(shares.index[int(shares.argmax())]),
        share=shares.max() / shares.sum(),
    )
    of_largest_storm = tables["storms"]["direction"].iloc[0]
    if pd.notna(of_largest_storm):
        yield _("The highest came from {sector}.", sector=nearest_compass_point(of_largest_storm))


def _doubts_of_directions(rose: pd.DataFrame) -> Iterator[str]:
    whole = rose.query("season == 'all'")
    lacks_direction = whole["sector"].isna()
    share = whole["share"][lacks_direction].sum()
    if share > _OFTEN_WITHOUT_DIRECTION and not lacks_direction.all():
        yield _("{share:.0%} of the records have no direction, and may be of other seasons.", share=share)


def _about_return_value(values: pd.DataFrame) -> tuple[list[str], list[str]]:
    """The longest period's values, and the doubts. A doubtful value is not quoted, lest it be used."""
    by_peaks = values[values["method"].isin(["peaks", "peaks_steadied"])].sort_values("years", kind="stable")
    with_value = by_peaks.dropna(subset="hm0")
    if with_value.empty:
        return [], [_("There is no return value: {reason}.", reason=translated(by_peaks["reason"].iloc[0]))]
    years = with_value["years"].max()
    texts = []
    doubts = []
    quoted = []
    for row in with_value[with_value["years"] == years].to_dict("records"):
        method = method_title(row["method"])
        if has_text(row["doubt"]):
            doubts.append(
                _(
                    "The {years:g}-year Hm0 ({method}) cannot be trusted: {doubt}.",
                    years=years,
                    method=method,
                    doubt=translated(row["doubt"]),
                )
            )
            continue
        quoted.append(row)
        texts.append(
            _(
                "The {years:g}-year Hm0 is {hm0:.1f} m, within {low:.1f} to {high:.1f} m ({method}).",
                **{name: row[name] for name in ("years", "hm0", "low", "high")},
                method=method,
            )
        )
    if quoted and "hm0_correction_high" in values:
        most = max(row["hm0_correction_high"] for row in quoted)
        doubts.append(
            _("A model may miss rare peaks: the correction's error alone allows {hm0:.1f} m.", hm0=most)
        )
    if years < _SHORTEST_DESIGN_PERIOD:
        doubts.append(_("The record is too short for a design height."))
    return texts, doubts


def _of_long_series(correction: dict[str, Any], source: _Source) -> Answer:
    factor = correction["quantities"]["hm0"]["site_over_long"]
    if correction["applied"]:
        lead = _("The records correct its mean height by a factor of {factor:.2f}.", factor=factor)
    else:
        lead = _("It agrees with the records, and is left as it is.")
    texts = [
        lead,
        _(
            "They share {months:.0f} months, with a correlation of {correlation:.2f}.",
            months=correction["overlap"]["hours"] / _HOURS_A_MONTH,
            correlation=correction["correlation"],
        ),
    ]
    whole = source.tables["ranks"].iloc[-1]
    if whole["month"] == "all" and whole["years"] > 1:
        texts.append(
            _(
                "The measured period ranks {rank:.0f} of {years}, from the roughest.",
                rank=whole["rank"],
                years=whole["years"],
            )
        )
    return source.answer(_("The long series"), texts, [], source.warnings[GENERAL])


def _of_records(source: _Source, summary: dict[str, Any], refusal: list[str]) -> Answer:
    whole = source.tables["monthly"][-1:].to_dict("records")[0]
    texts = [
        _("{count:,} of {records:,} records are usable.", count=whole["count"], records=whole["records"])
    ]
    if "missing_hours" in whole:
        texts.append(
            _("{hours:,.0f} h are missing between the first and the last.", hours=whole["missing_hours"])
        )
    doubts = []
    if summary["left_out"]:
        doubts.append(_("Input files that could not be used: {count}.", count=len(summary["left_out"])))
    return source.answer(_("The records"), texts, doubts, [*refusal, *source.warnings[GENERAL]])


def _as_sentence(warning: str) -> str:
    """A warning may begin with a user's name, so its first letter stays as it is."""
    return _("Warning: {warning}.", warning=warning)
