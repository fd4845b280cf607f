"""The quantities that an operation's limits are on, in each record.

Such a quantity is called the limit's *subject*. It is worked out from the measured spectrum, and also from
*simpler seas*, such as one JONSWAP with the record's height and period, to show what those would have said.
"""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import xarray as xr

from twinsea.config.operations import ABOVE_PERIOD, Operation
from twinsea.core.arrays import Array, Columns, pick, ratio
from twinsea.core.bands import Bands
from twinsea.engineering.motions import (
    MAXIMUM_SUFFIX,
    Vessel,
    Waves,
    measured_waves,
    share_outside,
    undirected_waves,
)
from twinsea.engineering.peak_period import peak_period
from twinsea.engineering.workability.headings import allowed_headings, at_chosen_heading, best_heading
from twinsea.engineering.workability.limits import all_limits
from twinsea.engineering.workability.rejected import may_be_a_sea
from twinsea.engineering.workability.simpler_seas import simpler_seas
from twinsea.execution.pools import in_threads
from twinsea.models.vessel import Rao
from twinsea.schema.codes import North, QcFlag, QcTest, is_usable
from twinsea.schema.records import BORROWED_MARK, WEATHER
from twinsea.stages.mapping import grids_of

_BLOCK_RECORDS = 1100  # Their motions at all headings stay in the processor's cache.
_DIRECTED_SHARE = 0.5  # Of the energy, that must have a direction for a heading to mean anything.
_SHORTEST_PERIOD_SECONDS = 1e-3  # So that `hm0_above_0s` has a finite frequency.


@dataclass(frozen=True)
class Assessment:
    """The quantities that an operation's limits are on, by their names, which are the limits' subjects.

    Each has a row for each record, which is NaN if the record lacks that quantity. Waves and motions are also
    NaN if the record is not usable; its wind and current stay.
    """

    measured: Columns
    """From the records as they were measured. A motion is by record and heading."""
    simpler: dict[str, Columns]
    """From each simpler sea, at the heading it would choose. It is empty if no limit needs a spectrum."""
    motions: Columns
    """The columns of motions.csv, if there is a vessel."""
    as_read: Columns = field(default_factory=dict)
    """As `measured`, but with the values of rejected records too. It is empty if none was rejected."""
    plausible: Columns = field(default_factory=dict)
    """As `as_read`, but with only those rejected records that may have been a real sea."""

    def changed(self, change: Callable[[Columns], Columns]) -> "Assessment":
        """A copy with `change` applied to each set of quantities. `motions` stays as it is."""
        return replace(
            self,
            measured=change(self.measured),
            simpler={name: change(quantities) for name, quantities in self.simpler.items()},
            as_read=change(self.as_read) if self.as_read else {},
            plausible=change(self.plausible) if self.plausible else {},
        )


@dataclass(frozen=True)
class _Setup:
    """What every block of records is assessed with."""

    operation: Operation
    bands: Bands
    rao: Rao | None
    vessel: Vessel | None
    limited_vessel: Vessel | None
    """With only the motions that have a limit on them, which is all that a simpler sea needs."""


def assess(records: xr.Dataset, operation: Operation, rao: Rao | None, threads: int) -> Assessment:
    """Work out, for each record, every quantity that the operation has a limit on."""
    return without_rejected(_assess_as_read(records, operation, rao, threads), records)


def without_rejected(assessment: Assessment, records: xr.Dataset) -> Assessment:
    """The assessment with the values of rejected records moved from `measured` to `as_read`."""
    as_read = assessment.measured
    flags = records["qc_flag"].values
    measured = _with_waves_only_of(is_usable(flags), as_read)
    if not (flags == QcFlag.FAIL).any():
        return replace(assessment, measured=measured)
    plausible = _with_waves_only_of(may_be_a_sea(records), as_read)
    return replace(assessment, measured=measured, as_read=as_read, plausible=plausible)


def needs_spectra(operation: Operation) -> bool:
    return operation.rao is not None or bool(_cutoff_periods(operation))


def spectral_subjects(operation: Operation) -> list[str]:
    """The subjects that only a spectrum gives: the limited motions, and heights above a period."""
    return [*operation.limited_motions, *_cutoff_periods(operation)]


def responses_in(sea: Waves, operation: Operation, rao: Rao | None, bands: Bands) -> tuple[Columns, Columns]:
    """In any sea on these bands: the spectral subjects, and all the motions by record and heading."""
    setup = _setup_for(operation, rao, bands)
    motions = _motions_by_heading(setup.vessel, [sea], operation)
    return _spectral_quantities(setup, [sea], motions), motions


def _with_waves_only_of(is_kept: Array, quantities: Columns) -> Columns:
    """The quantities, with NaN for the waves and motions of the records that are not kept.

    A wave sensor tends to fail in bad weather, so every wind and current stays.
    """
    kept = {}
    for subject, values in quantities.items():
        if subject in WEATHER:
            kept[subject] = values
        else:
            # Transposed, so that the records are on the last axis of a motion too.
            kept[subject] = np.where(is_kept, values.T, np.nan).T
    return kept


def _assess_as_read(records: xr.Dataset, operation: Operation, rao: Rao | None, threads: int) -> Assessment:
    """An assessment whose `measured` still has the values of rejected records."""
    has_spectra = np.isfinite(records["efth"].values[:, 0]).any()
    if not (has_spectra and needs_spectra(operation)):
        return Assessment(recorded_quantities(records, operation), simpler={}, motions={})

    setup = _setup_for(operation, rao, grids_of(records)[0])  # Every record has `efth` on that grid.
    firsts = range(0, records.sizes["time"], _BLOCK_RECORDS)
    blocks = [records.isel(time=slice(first, first + _BLOCK_RECORDS)) for first in firsts]
    parts = list(in_threads(functools.partial(_assess_block, setup), blocks, threads))
    return Assessment(
        measured=_concatenated([part.measured for part in parts]),
        simpler={name: _concatenated([part.simpler[name] for part in parts]) for name in parts[0].simpler},
        motions=_concatenated([part.motions for part in parts]),
    )


def _setup_for(operation: Operation, rao: Rao | None, bands: Bands) -> _Setup:
    vessel = None
    limited_vessel = None
    hours = operation.maximum_hours
    if rao:
        vessel = Vessel(rao, operation.points, bands, maximum_hours=hours)
    if rao and operation.limited_motions:
        limited_vessel = Vessel(
            rao, operation.points, bands, only=operation.limited_motions, maximum_hours=hours
        )
    return _Setup(operation, bands, rao, vessel, limited_vessel)


def _assess_block(setup: _Setup, records: xr.Dataset) -> Assessment:
    """Assess one block of records. Its `measured` still has the values of rejected records.

    Those are needed to tell whether a rejected record would have broken a limit. The simpler seas and
    motions.csv have no such use, so there the rejected records are blanked at once.
    """
    operation = setup.operation
    usable = is_usable(records["qc_flag"].values)
    recorded = recorded_quantities(records, operation)
    waves = measured_waves(records, setup.bands) if setup.vessel else undirected_waves(records, setup.bands)
    all_motions = _motions_by_heading(setup.vessel, [waves], operation)
    spectral = _spectral_quantities(setup, [waves], all_motions)
    # Copied, since a view of one motion would keep all the others in memory.
    measured = recorded | {name: values.copy() for name, values in spectral.items()}

    simpler = {}
    if spectral_subjects(operation):
        for name, sea in simpler_seas(records, waves, setup.bands):
            motions_in_sea = _motions_by_heading(setup.limited_vessel, sea, operation)
            quantities = recorded | _spectral_quantities(setup, sea, motions_in_sea)
            quantities = _with_waves_only_of(usable, quantities)
            simpler[name] = at_chosen_heading(quantities, all_limits(operation), operation)
    table = {}
    if setup.rao:
        usable_motions = _with_waves_only_of(usable, all_motions)
        table = _motions_table(setup, setup.rao, records, waves, usable_motions, measured)
    return Assessment(measured, simpler, motions=table)


def _subjects(operation: Operation) -> list[str]:
    """The names of the quantities that the operation's limits are on, each once."""
    return sorted({subject for limit in all_limits(operation) for subject in limit.subjects})


def recorded_quantities(records: xr.Dataset, operation: Operation) -> Columns:
    """Every subject of a limit, as the records hold it. One that they do not hold is NaN."""
    quantities = {}
    for subject in _subjects(operation):
        if subject == "tp":
            values = peak_period(records)
        elif subject in records and subject not in operation.motions:
            values = records[subject].values.astype(float)
        else:
            values = np.full(records.sizes["time"], np.nan)
        if subject in WEATHER:
            values = np.where(_is_a_reading(records, subject), values, np.nan)
        quantities[subject] = values
    return quantities


def _is_a_reading(records: xr.Dataset, subject: str) -> Array:
    """Which records hold a wind or current that was read at their own time.

    A frozen record repeats an earlier one, and a borrowed value is a copy of the nearest reading.
    """
    is_reading = (records["qc_tests"].values & QcTest.FROZEN) == 0
    if BORROWED_MARK[subject] in records:
        is_reading &= records[BORROWED_MARK[subject]].values != 1
    return np.asarray(is_reading)


def _cutoff_periods(operation: Operation) -> dict[str, float]:
    """The subjects such as `hm0_above_10s`, each with its period in s."""
    periods = {}
    for subject in _subjects(operation):
        match = ABOVE_PERIOD.fullmatch(subject)
        if match:
            periods[subject] = float(match[1])
    return periods


def _motions_by_heading(vessel: Vessel | None, sea: list[Waves], operation: Operation) -> Columns:
    return vessel.motions(sea, allowed_headings(operation)) if vessel else {}


def _spectral_quantities(setup: _Setup, sea: list[Waves], motions: Columns) -> Columns:
    """The subjects that depend on the spectrum: the limited motions, and heights above a period."""
    suffix = MAXIMUM_SUFFIX if setup.operation.maximum_hours else ""
    quantities = {name: motions[name + suffix] for name in setup.operation.limited_motions}
    for subject, period in _cutoff_periods(setup.operation).items():
        cutoff_freq = 1 / max(period, _SHORTEST_PERIOD_SECONDS)
        band_shares = setup.bands.share_below(np.array(cutoff_freq))
        variance = np.sum([(waves.energy * band_shares).sum(-1) for waves in sea], 0)
        quantities[subject] = 4 * np.sqrt(np.maximum(variance, 0))
    return quantities


def _motions_table(
    setup: _Setup, rao: Rao, records: xr.Dataset, waves: Waves, motions: Columns, measured: Columns
) -> Columns:
    """The columns of motions.csv. `motions` has all of the vessel's, by record and heading."""
    operation = setup.operation
    size = records.sizes["time"]
    if operation.heading == "worst":  # Each motion has a worst heading of its own.
        heading = np.full(size, np.nan)
        amplitudes = {name: by_heading.max(-1) for name, by_heading in motions.items()}
    else:
        # For a motion with a limit, `measured` has the statistic that the limit is on, so it goes last.
        best = best_heading(motions | measured, all_limits(operation))
        heading = allowed_headings(operation)[best]
        amplitudes = {name: pick(by_heading, best) for name, by_heading in motions.items()}

    is_assessed = is_usable(records["qc_flag"].values) & np.isfinite(waves.energy[:, 0])
    directed_share = ratio((waves.energy * waves.has_direction).sum(-1), waves.energy.sum(-1))
    is_directed = directed_share >= _DIRECTED_SHARE
    rule = operation.heading if isinstance(operation.heading, str) else "fixed"
    north = records["north"].values if "north" in records else np.full(size, North.AS_GIVEN)
    north_words = np.array([North(code).name.lower() for code in range(len(North))])[north.astype(int)]

    # Waves with no direction are taken from each motion's worst side, whatever heading was asked for.
    return {
        "heading": np.where(is_assessed & is_directed, heading, np.nan),
        **amplitudes,
        "outside_share": np.where(is_assessed, share_outside(rao, setup.bands, waves.energy), np.nan),
        "heading_rule": np.select([~is_assessed, is_directed], ["", rule], default="worst"),
        "north": np.where(is_assessed & is_directed, north_words, ""),
    }


def _concatenated(blocks: Sequence[Columns]) -> Columns:
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
