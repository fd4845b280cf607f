"""The long term's own tables as text, and the sentences about its correction."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from twinsea.core.results_folder import LONG_TERM
from twinsea.report.display import TEXT, Rows, formatted
from twinsea.wording import _, translated
from twinsea.wording.clock import local_time
from twinsea.wording.columns import label_and_unit


def long_term_tables(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Those of the long term, by their usual names. There are none if it has no long series that is used."""
    return {
        name.removeprefix(LONG_TERM): table for name, table in tables.items() if name.startswith(LONG_TERM)
    }


def about_correction(correction: dict[str, Any], utc_offset: float) -> Iterator[str]:
    """What was done to the long series, and why. `correction` is as correction.json."""
    overlap = correction["overlap"]
    yield _(
        "The long series has {years:.1f} years, and shares {hours:,} hours with the records, "
        "from {first} to {last}.",
        years=correction["years"],
        hours=overlap["hours"],
        first=local_time(overlap["first"], utc_offset)[:10],
        last=local_time(overlap["last"], utc_offset)[:10],
    )
    yield _(
        "It agrees best with {lag_hours:+d} h added to its times; "
        "log Hm0 then has a correlation of {correlation:.2f}.",
        **correction,
    )
    if correction["applied"]:
        yield _("Its heights are corrected, since {reason}.", reason=translated(correction["reason"]))
    else:
        yield _("Its heights are left as they are, since {reason}.", reason=translated(correction["reason"]))
    noise = correction["noise"]
    if noise["sigma"] or noise["sigma_between_records"]:
        yield _(
            "Random noise of {share:.1%} (seed {seed}) makes it as rough as the records, "
            "so single hours are not those of the real sea.",
            share=max(noise["sigma"], noise["sigma_between_records"]),
            seed=noise["seed"],
        )
    if correction["years_left_out"]:
        yield _("These years are left out: {years}.", years=", ".join(map(str, correction["years_left_out"])))
    yield _("Directions, wind and current are not corrected.")


def about_analogues(correction: dict[str, Any]) -> Iterator[str]:
    analogues = correction["analogues"]
    if analogues:
        yield _(
            "Each hour takes its motions from the 30 most alike of {spectra:,} measured spectra, "
            "by {names}. {hours_outside:,} hours lie outside anything measured, and get at least a JONSWAP's "
            "response from the worst side.",
            names=", ".join(label_and_unit(name)[0] for name in analogues["matched_on"]),
            **analogues,
        )


def skill_rows(table: pd.DataFrame) -> Rows:
    series = [_("as read") if name == "raw" else _("corrected") for name in table["series"]]
    used = [_("yes") if is_used else "" for is_used in table["is_used"]]
    formats = {"quantity": TEXT, "series": TEXT, "is_used": TEXT, "site_mean": ".2f"}
    formats |= {"bias": "+z.2f", "scatter": ".2f", "correlation": ".2f"}
    return formatted(table.assign(series=series, is_used=used), formats)


def rank_rows(table: pd.DataFrame) -> Rows:
    formats = {
        "month": TEXT,
        "hm0_site": ".2f",
        "hm0": ".2f",
        "hm0_usual": ".2f",
        "rank": ".0f",
        "years": "d",
    }
    headings = {"hm0": _("Hm0, long series (m)"), "rank": _("rank, 1 is roughest"), "years": _("of years")}
    return formatted(table, formats, headings)


def motion_error_rows(table: pd.DataFrame) -> Rows:
    formats = {
        "quantity": TEXT,
        "sea": TEXT,
        "error": ".0%",
        "false_go": "d",
        "false_stop": "d",
        "hours": "d",
    }
    return formatted(table, formats)
