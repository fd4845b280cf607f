"""What the user should know before relying on an operation's answer."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.config.operations import Operation
from twinsea.core.arrays import Array, Columns
from twinsea.core.clock import coarse_hours, iso
from twinsea.engineering.filled import filled_hours
from twinsea.engineering.motions import responses
from twinsea.engineering.rao_coverage import of_headings, of_periods
from twinsea.engineering.seasons import SeasonalBias
from twinsea.engineering.workability.clock import HOUR, LONGEST_OWN_STEP, Clock
from twinsea.engineering.workability.conditions import Conditions
from twinsea.engineering.workability.headings import at_chosen_heading
from twinsea.engineering.workability.margins import of_bridged_hours, of_rounding, of_tight_windows
from twinsea.engineering.workability.outlook import Outlook
from twinsea.engineering.workability.quantities import Assessment, all_limits
from twinsea.models.linear_theory import wavenumber
from twinsea.models.vessel import Rao
from twinsea.schema.codes import is_usable
from twinsea.schema.records import WEATHER
from twinsea.stages.mapping import grids_of
from twinsea.stages.quality.rescaled import rescaled_stretches

_MUCH_OUTSIDE = 0.1
_OFTEN_UNKNOWN = 0.1  # Of the steps on which another limit is known.
_GAPS_LENGTHEN = 1.25  # The mean wait, over that if short gaps were good.
# Depths are far apart if they differ by the first factor, and the site's long waves by the second in length.
_OTHER_DEPTH = 1.25
_OTHER_WAVELENGTH = 1.03
_ABOUT_A_YEAR = 0.9 * 365.25 * 24 * HOUR
_LONG_WAVES = 0.9  # The quantile of the peak periods.


def doubts(
    operation: Operation,
    rao: Rao | None,
    records: xr.Dataset,
    assessment: Assessment,
    clock: Clock,
    conditions: Conditions,
    outlook: Outlook,
) -> Iterator[str]:
    yield from _of_unknown_limits(conditions)
    yield from _of_coarse_records(clock, assessment.measured)
    yield from _of_filled_records(clock, assessment.measured)
    yield from _of_rejected_readings(conditions, clock)
    yield from _of_rescaled_heights(records, assessment, conditions, clock)
    limits = all_limits(operation)
    quantities = at_chosen_heading(assessment.measured, limits, operation)
    yield from of_bridged_hours(limits, quantities, clock, conditions)
    yield from of_rounding(limits, quantities, clock, conditions)
    yield from of_tight_windows(limits, quantities, clock, conditions, outlook)
    yield from _of_waits(conditions, outlook)
    if rao and assessment.motions:
        yield from _of_motions(operation, assessment.motions)
        yield from _of_depth(rao, records)
        yield from of_headings(rao)
        bands = grids_of(records)[0]
        usable = is_usable(records["qc_flag"].values)
        every = responses(rao, operation.points)
        limited = {name: every[name] for name in operation.limited_motions}
        yield from of_periods(rao, bands, records["efth"].values[usable] * bands.width, limited)


def of_seasons(pooled: pd.DataFrame, clock: Clock) -> Iterator[str]:
    """A series of a few months does not pass for a year, so it needs no warning."""
    if clock.size * clock.step < _ABOUT_A_YEAR or not (bias := SeasonalBias.of(pooled)):
        return
    share = f"{bias.low:.0%}" if bias.low == bias.high else f"{bias.low:.0%}-{bias.high:.0%}"
    yield (
        f"the shares and waits of all months together are not a year's, since these were observed little or "
        f"never: {bias.months}. An evenly observed year would be {share} workable, for "
        f"{pooled['workable'].iloc[-1]:.0%} here"
    )


def _of_unknown_limits(conditions: Conditions) -> Iterator[str]:
    any_is_known = np.any([*conditions.weather.known.values()], 0)
    for name, is_known in conditions.overall.known.items():
        if not is_known.any():
            needs = "a quantity that the records lack"
            if name == "daylight":
                needs = "station.latitude and station.longitude"
            yield f"the limit on {name} needs {needs}, so no hour is known to be good"
        elif any_is_known.any() and (share := (~is_known[any_is_known]).mean()) > _OFTEN_UNKNOWN:
            yield (
                f"the limit on {name} is unknown in {share:.0%} of the recorded hours, "
                "which the shares leave out"
            )


def _of_coarse_records(clock: Clock, quantities: Columns) -> Iterator[str]:
    """Each quantity has its own step. One that only the wind or the current has is told by their names."""
    by_hours: dict[float, list[str]] = {}
    for subject, values in sorted(quantities.items()):
        is_known = np.isfinite(values.reshape(clock.place.size, -1)[:, 0])
        by_hours.setdefault(coarse_hours(clock.steps_read(is_known) * clock.step), []).append(subject)
    for hours, subjects in by_hours.items():
        whose = f"for {', '.join(subjects)}, " if WEATHER.keys() >= {*subjects} else ""
        if hours > LONGEST_OWN_STEP / HOUR:
            yield f"{whose}records {hours:g} h apart cannot show windows: the hours between them are gaps"
        elif hours:
            yield (
                f"{whose}records {hours:g} h apart hide the peaks between them, "
                "so windows look more frequent than they are"
            )


def _of_filled_records(clock: Clock, quantities: Columns) -> Iterator[str]:
    for subject, values in sorted(quantities.items()):
        if hours := filled_hours(clock.read_at, values.reshape(clock.read_at.size, -1)[:, 0]):
            yield (
                f"{subject} seems filled in from records {hours} h apart, which hide the peaks between them, "
                "so windows look more frequent than they are"
            )


def _of_rescaled_heights(
    records: xr.Dataset, assessment: Assessment, conditions: Conditions, clock: Clock
) -> Iterator[str]:
    if WEATHER.keys() >= assessment.measured.keys():
        return
    time = clock.seconds.astype("datetime64[s]")
    is_known = conditions.overall.is_known
    is_good = conditions.overall.is_good
    for stretch in rescaled_stretches(records):
        is_within = (time >= stretch.first) & (time <= stretch.last)
        inside = is_known & is_within
        outside = is_known & ~is_within
        if inside.any() and outside.any():
            yield (
                f"{inside.sum() * clock.step_hours:g} h, first at {iso(time[inside.argmax()])}, have heights "
                f"that seem scaled by {stretch.factor:.2g}; they are {is_good[inside].mean():.0%} workable, "
                f"and the other hours {is_good[outside].mean():.0%}"
            )


def _of_rejected_readings(conditions: Conditions, clock: Clock) -> Iterator[str]:
    def hours_and_first(steps: Array) -> str:
        first = iso(clock.seconds[steps.argmax()].astype("datetime64[s]"))
        return f"{steps.sum() * clock.step_hours:g} h, first at {first},"

    if conditions.is_withheld.any():
        yield (
            f"{hours_and_first(conditions.is_withheld)} are unknown rather than good, "
            "since a rejected reading that may be a real sea breaks a limit"
        )
    if conditions.is_overruled.any():
        yield (
            f"{hours_and_first(conditions.is_overruled)} count as good by the records about them, "
            "though a rejected reading, taken as a fault, breaks a limit"
        )


def _of_waits(conditions: Conditions, outlook: Outlook) -> Iterator[str]:
    is_asked = np.isfinite(outlook.waits.hours)
    if not is_asked.any():
        if conditions.overall.is_known.any():
            yield "no shift or day is long enough for the whole job in one go, so it has no starts or waits"
        return
    mean = outlook.waits.hours[is_asked].mean()
    least = outlook.waits.least_hours[is_asked].mean()
    if mean > _GAPS_LENGTHEN * least + 1:
        yield (
            f"short gaps count as bad, which lengthens the mean wait from {least:.0f} to {mean:.0f} h; "
            "workability.bridge_hours can bridge them"
        )


def _of_motions(operation: Operation, motions: Columns) -> Iterator[str]:
    assessed = np.count_nonzero(motions["heading_rule"] != "")
    if not assessed:
        return
    undirected = assessed - np.count_nonzero(motions["north"] != "")
    if undirected and (operation.heading != "worst" or operation.heading_range):
        yield (
            f"{undirected} of {assessed} records have no directions by band, so the worst heading is "
            "taken for them"
        )
    names_a_heading = operation.heading_range or not isinstance(operation.heading, str)
    if names_a_heading and (magnetic := np.count_nonzero(motions["north"] == "magnetic")):
        yield (
            f"its heading is from magnetic north in {magnetic} of {assessed} records, as their directions "
            "are; station.magnetic_declination makes both true"
        )
    yield from of_energy_outside(motions["outside_share"])


def of_energy_outside(shares: Array) -> Iterator[str]:
    if np.isfinite(shares).any() and (outside := np.nanmean(shares)) > _MUCH_OUTSIDE:
        yield (
            f"{outside:.0%} of the wave energy lies outside the RAO's periods, where its last values are held"
        )


def _of_depth(rao: Rao, records: xr.Dataset) -> Iterator[str]:
    if rao.depth is None or "dpt" not in records:
        return
    known = is_usable(records["qc_flag"].values) & np.isfinite(records["dpt"].values + records["tp"].values)
    if not known.any():
        return
    site = np.median(records["dpt"].values[known])
    shallower, deeper = sorted([site, rao.depth])
    freq = 1 / np.quantile(records["tp"].values[known], _LONG_WAVES)
    in_shallower, in_deeper = wavenumber(freq, np.array([shallower, deeper]))
    if deeper > _OTHER_DEPTH * shallower and in_shallower > _OTHER_WAVELENGTH * in_deeper:
        water = "deep water" if np.isinf(rao.depth) else f"{rao.depth:g} m of water"
        yield f"its RAO is for {water}, but the site has {site:.0f} m, where the vessel moves differently"
