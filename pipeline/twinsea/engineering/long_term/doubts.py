"""Warnings about a long-term answer that is still given."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from twinsea.core.clock import HOUR
from twinsea.core.messages import Message, quantity_named
from twinsea.engineering.filled import filled_hours
from twinsea.engineering.long_term.correction import Correction
from twinsea.engineering.long_term.hourly import PERIODS, WAVE_DIRECTIONS, time_of
from twinsea.engineering.long_term.mismatch import season_doubts, shelter_factor, step_doubts, top_doubts
from twinsea.engineering.long_term.pair import LONGEST_LAG_HOURS, Pair
from twinsea.engineering.long_term.roughness import MUCH_ROUGHNESS
from twinsea.engineering.long_term.splices import Splices
from twinsea.engineering.workability.frozen import still_height_warnings
from twinsea.schema.codes import QcFlag

_GOOD_CORRELATION = 0.75  # Single years of the real pairs that the method was scored on have more.
_FAR_FACTOR = 2  # Between the two mean heights.
_MANY_REJECTED = 0.005  # Of the records.
_FAR_DEGREES = 45
_LEAST_DIRECTED_HOURS = 500


def series_doubts(pair: Pair, correction: Correction, long_records: xr.Dataset) -> Iterator[str]:
    """The warnings about the long series and its correction."""
    yield from _splice_doubts(pair)
    yield from _splice_doubts_of_others(pair)
    yield from _direction_doubts(pair)
    yield from pair.frozen_warnings
    yield from still_height_warnings(long_records)
    yield from season_doubts("hm0", pair, correction)
    yield from step_doubts(pair)
    yield from storm_doubts(pair, correction)
    rejected = np.count_nonzero(long_records["qc_flag"].values == QcFlag.FAIL)
    if rejected > _MANY_REJECTED * long_records.sizes["time"]:
        yield Message(
            "{count} of its records are rejected by quality control, and leave gaps", count=rejected
        )
    if not pair.has_all_seasons:
        yield Message(
            "its overlap with the records covers only {months} months of the calendar. With under 9 the "
            "correction cannot follow the seasons, and may be further off than its intervals say",
            months=f"{pair.months_in_common:.1f}",
        )
    if pair.correlation < _GOOD_CORRELATION:
        yield Message(
            "the correlation with the site's heights is only {correlation}, so its storms may be other ones",
            correlation=f"{pair.correlation:.2f}",
        )
    if abs(pair.lag_hours) == LONGEST_LAG_HOURS:
        yield Message(
            "the best lag, {hours} h, is the longest that is tried; check the dates of both series",
            hours=f"{pair.lag_hours:+d}",
        )
    factor = np.exp(correction.biases["hm0"].of_mean.log_ratio)
    if not 1 / _FAR_FACTOR < factor < _FAR_FACTOR:
        yield Message(
            "the site's heights are {factor} times its own; check its unit and its place",
            factor=f"{factor:.2f}",
        )
    if correction.missing_roughness > MUCH_ROUGHNESS and not correction.noise:
        yield Message(
            "it is smoother than the site's records and has no noise added, so windows look more frequent "
            "than they are"
        )


def _splice_doubts(pair: Pair) -> Iterator[str]:
    odd_years = pair.splices.odd_years
    if odd_years:
        yield Message(
            "it seems spliced: these years' heights are unlike the others', by the factors given: {years}. "
            "They count in the tables, but not in the fit; {setting} leaves them out",
            years=", ".join(f"{year} ({factor:.2f})" for year, factor in odd_years.items()),
            setting=f"long_term.leave_out_years: {list(odd_years)}",
        )
    jump = pair.splices.jump
    if jump:
        yield Message(
            "it seems spliced: from {year} on its heights are {factor} times the earlier ones, and one "
            "correction cannot suit both parts; {setting} can leave one out",
            year=jump.year,
            factor=f"{jump.factor:.2f}",
            setting="long_term.leave_out_years",
        )


def _splice_doubts_of_others(pair: Pair) -> Iterator[str]:
    """A series may be pieced together in its periods or its wind alone."""
    for name in pair.whole_long.columns.intersection([*PERIODS, "wind_speed", "current_speed"]):
        known = pair.whole_long[[name]].dropna()
        splices = Splices.of(time_of(known), known[name].to_numpy(), pair.utc_offset)
        # Those that are odd in height have their warning already.
        odd_years = [year for year in splices.odd_years if year not in pair.splices.odd_years]
        if odd_years:
            yield Message(
                "it seems spliced: in these years its {quantity} is unlike the others', "
                "by the factors given: {years}",
                quantity=quantity_named(name),
                years=", ".join(f"{year} ({splices.odd_years[year]:.2f})" for year in odd_years),
            )
        if splices.jump:
            yield Message(
                "it seems spliced: from {year} on its {quantity} is {factor} times the earlier one",
                year=splices.jump.year,
                quantity=quantity_named(name),
                factor=f"{splices.jump.factor:.2f}",
            )


def _direction_doubts(pair: Pair) -> Iterator[str]:
    """A half turn is the usual sign of directions that are given as going to."""
    for names in (WAVE_DIRECTIONS, ("wind_direction",), ("current_direction",)):
        long = next((name for name in names if name in pair.long), None)
        site = next((name for name in names if name in pair.site), None)
        if not long or not site:
            continue
        turns = np.radians((pair.long[long] - pair.site[site]).dropna().to_numpy())
        if turns.size < _LEAST_DIRECTED_HOURS:
            continue
        degrees = abs(np.angle(np.exp(1j * turns).sum(), deg=True))
        if degrees > _FAR_DEGREES:
            yield Message(
                "its {quantity} is usually {degrees}° from the site's, and is not corrected; check its sense",
                quantity=quantity_named(long),
                degrees=f"{degrees:.0f}",
            )


def storm_doubts(pair: Pair, correction: Correction) -> Iterator[str]:
    """What makes the storms, and so all return values, unsure."""
    as_read = pair.long_as_read[pair.long_as_read["row"] >= 0]
    hours = filled_hours(HOUR * as_read.index.to_numpy(), as_read["hm0"].to_numpy())
    if hours:
        yield Message(
            "its heights seem filled in from records {hours} h apart, which miss the highest hours of storms",
            hours=hours,
        )
    yield from top_doubts(pair, correction)
    factor = shelter_factor(pair)
    if factor:
        yield Message(
            "the site gets {factor} times as much of the waves from one direction as from another, and its "
            "storms are corrected without regard to that",
            factor=f"{factor:.1f}",
        )


def return_value_doubts(hm0: float, years: float, pair: Pair, of_storms: list[str]) -> Iterator[str]:
    """The doubts that only a long series can have about its return value, which may be NaN.

    `of_storms` are those of `storm_doubts`.
    """
    if np.isnan(hm0):
        return
    yield from of_storms
    if pair.splices.odd_years or pair.splices.jump:
        yield Message("the long series seems spliced")
    measured = pair.whole_site["hm0"]
    # A short campaign has a chance of under one in ten to see the height of so long a period.
    is_rare = years >= 10 * measured.count() / (365.25 * 24)
    if is_rare and measured.max() > hm0:
        yield Message("the site has already measured {hm0} m", hm0=f"{measured.max():.1f}")
