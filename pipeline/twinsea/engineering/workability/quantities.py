"""The quantities that an operation's limits are on, in each record: as measured, and in simpler seas."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import xarray as xr

from twinsea.config.operations import ABOVE_PERIOD, Operation
from twinsea.core.arrays import Array, Columns, ratio
from twinsea.core.bands import Bands
from twinsea.engineering.motions import (
    MAXIMUM,
    Vessel,
    Waves,
    measured_waves,
    share_outside,
    undirected_waves,
)
from twinsea.engineering.peak_period import peak_period
from twinsea.engineering.workability.headings import allowed_headings, at_chosen_heading, best_heading
from twinsea.engineering.workability.limits import Limit, limits_of
from twinsea.engineering.workability.rejected import may_be_a_sea
from twinsea.engineering.workability.simpler_seas import simpler_seas
from twinsea.execution.pools import in_threads
from twinsea.models.vessel import Rao
from twinsea.schema.codes import North, QcFlag, QcTest, is_usable
from twinsea.schema.records import BORROWED_MARK, WEATHER
from twinsea.stages.mapping import grids_of

_BLOCK_RECORDS = 1100  # Their motions at all headings stay in the processor's cache.
_DIRECTED_SHARE = 0.5  # Of the energy, that must have a direction for a heading to mean anything.
_SHORTEST_PERIOD = 1e-3


@dataclass(frozen=True)
class Assessment:
    """Values are NaN for a record that is not usable, or that lacks them."""

    measured: Columns
    """By the subjects of the limits. A motion is by record and heading."""
    simpler: dict[str, Columns]
    """If a limit depends on the spectrum: the same for each simpler sea, at the heading it would choose."""
    motions: Columns
    """The columns of motions.csv, if there is a vessel."""
    as_read: Columns = field(default_factory=dict)
    """If a record was rejected: as `measured`, but with the values of such records."""
    plausible: Columns = field(default_factory=dict)
    """The same with only those that may have been a real sea."""

    def changed(self, change: Callable[[Columns], Columns]) -> "Assessment":
        """With the same change to each set of quantities that it has."""
        return replace(
            self,
            measured=change(self.measured),
            simpler={name: change(quantities) for name, quantities in self.simpler.items()},
            as_read=change(self.as_read) if self.as_read else {},
            plausible=change(self.plausible) if self.plausible else {},
        )


@dataclass(frozen=True)
class _Task:
    """What every block of records is assessed with."""

    operation: Operation
    bands: Bands
    rao: Rao | None
    vessel: Vessel | None
    limited_vessel: Vessel | None
    """With the limited motions alone, which is all that a simpler sea needs."""


def all_limits(operation: Operation) -> list[Limit]:
    return [
        limit for part in (operation, *operation.steps) for limit in limits_of(part.limits, operation.alpha)
    ]


def assess(records: xr.Dataset, operation: Operation, rao: Rao | None, threads: int) -> Assessment:
    found = _assess_as_read(records, operation, rao, threads)
    flags = records["qc_flag"].values
    measured = _only(found.measured, is_usable(flags))
    if not (flags == QcFlag.FAIL).any():
        return replace(found, measured=measured)
    plausible = _only(found.measured, may_be_a_sea(records))
    return replace(found, measured=measured, as_read=found.measured, plausible=plausible)


def _only(quantities: Columns, counts: Array) -> Columns:
    """The waves of these records alone. A wave sensor tends to fail in bad weather, so all winds stay."""
    return {
        subject: values if subject in WEATHER else np.where(counts, values.T, np.nan).T
        for subject, values in quantities.items()
    }


def _assess_as_read(records: xr.Dataset, operation: Operation, rao: Rao | None, threads: int) -> Assessment:
    """Its `measured` still has the values of rejected records."""
    has_spectra = np.isfinite(records["efth"].values[:, 0]).any()
    if not has_spectra or not (rao or _periods_above(operation)):
        return Assessment(_of_records(records, operation), {}, {})

    bands = grids_of(records)[0]
    vessel = limited_vessel = None
    if rao:
        hours = operation.maximum_hours
        vessel = Vessel(rao, operation.points, bands, maximum_hours=hours)
        if only := operation.limited_motions:
            limited_vessel = Vessel(rao, operation.points, bands, only=only, maximum_hours=hours)
    task = _Task(operation, bands, rao, vessel, limited_vessel)
    firsts = range(0, records.sizes["time"], _BLOCK_RECORDS)
    blocks = [records.isel(time=slice(first, first + _BLOCK_RECORDS)) for first in firsts]
    parts = list(in_threads(functools.partial(_assess_block, task), blocks, threads))
    return Assessment(
        measured=_joined([part.measured for part in parts]),
        simpler={name: _joined([part.simpler[name] for part in parts]) for name in parts[0].simpler},
        motions=_joined([part.motions for part in parts]),
    )


def _assess_block(task: _Task, records: xr.Dataset) -> Assessment:
    operation = task.operation
    usable = is_usable(records["qc_flag"].values)
    of_records = _of_records(records, operation)
    waves = measured_waves(records, task.bands) if task.vessel else undirected_waves(records, task.bands)
    motions = _motions(task.vessel, [waves], operation)
    measured = of_records | _of_sea(task, [waves], motions)

    simpler = {}
    if operation.limited_motions or _periods_above(operation):
        for name, sea in simpler_seas(records, waves, task.bands):
            found = of_records | _of_sea(task, sea, _motions(task.limited_vessel, sea, operation))
            simpler[name] = at_chosen_heading(_only(found, usable), all_limits(operation), operation)
    table = {}
    if task.rao:
        table = _motions_table(task, task.rao, records, waves, _only(motions, usable), measured)
    return Assessment(measured, simpler, table)


def _of_records(records: xr.Dataset, operation: Operation) -> Columns:
    """Every subject of a limit, as far as the records hold it."""
    found = {}
    for subject in {subject for limit in all_limits(operation) for subject in limit.subjects}:
        if subject == "tp":
            values = peak_period(records)
        elif subject in records and subject not in operation.motions:
            values = records[subject].values
        else:
            values = np.full(records.sizes["time"], np.nan)
        counts = _is_a_reading(records, subject) if subject in WEATHER else True
        found[subject] = np.where(counts, values.astype(float), np.nan)
    return found


def _is_a_reading(records: xr.Dataset, subject: str) -> Array:
    """Which records hold a wind or current of their own time."""
    is_logged = records["qc_tests"].values & QcTest.FROZEN == 0
    if BORROWED_MARK[subject] not in records:
        return np.asarray(is_logged)
    return np.asarray(is_logged & (records[BORROWED_MARK[subject]].values != 1))


def _periods_above(operation: Operation) -> dict[str, float]:
    """The subjects such as `hm0_above_10s`, with their periods."""
    subjects = (subject for limit in all_limits(operation) for subject in limit.subjects)
    return {found[0]: float(found[1]) for found in map(ABOVE_PERIOD.fullmatch, subjects) if found}


def _motions(vessel: Vessel | None, sea: list[Waves], operation: Operation) -> Columns:
    return vessel.motions(sea, allowed_headings(operation)) if vessel else {}


def _of_sea(task: _Task, sea: list[Waves], motions: Columns) -> Columns:
    """The subjects that depend on the spectrum."""
    ending = MAXIMUM if task.operation.maximum_hours else ""
    found = {name: motions[name + ending] for name in task.operation.limited_motions}
    for subject, period in _periods_above(task.operation).items():
        is_longer = task.bands.share_below(np.array(1 / max(period, _SHORTEST_PERIOD)))
        variance = np.sum([(waves.energy * is_longer).sum(-1) for waves in sea], 0)
        found[subject] = 4 * np.sqrt(np.maximum(variance, 0))
    return found


def _motions_table(
    task: _Task, rao: Rao, records: xr.Dataset, waves: Waves, motions: Columns, measured: Columns
) -> Columns:
    operation = task.operation
    size = records.sizes["time"]
    if operation.heading == "worst":
        table = {"heading": np.full(size, np.nan)} | {name: by.max(-1) for name, by in motions.items()}
    else:
        best = best_heading(motions | measured, all_limits(operation))
        table = {"heading": allowed_headings(operation)[best]}
        table |= {name: by_heading[np.arange(size), best] for name, by_heading in motions.items()}

    is_assessed = is_usable(records["qc_flag"].values) & np.isfinite(waves.energy[:, 0])
    has_direction = np.isfinite(waves.first).reshape(size, -1)
    is_directed = ratio((waves.energy * has_direction).sum(-1), waves.energy.sum(-1)) >= _DIRECTED_SHARE
    rule = operation.heading if isinstance(operation.heading, str) else "fixed"
    north = records["north"].values if "north" in records else np.full(size, North.AS_GIVEN)
    north_words = np.array([code.name.lower() for code in North])[north.astype(int)]

    table["heading"] = np.where(is_assessed & is_directed, table["heading"], np.nan)
    table["outside_share"] = np.where(is_assessed, share_outside(rao, task.bands, waves.energy), np.nan)
    table["heading_rule"] = np.select([~is_assessed, is_directed], ["", rule], "worst")
    table["north"] = np.where(is_assessed & is_directed, north_words, "")
    return table


def _joined(blocks: Sequence[Columns]) -> Columns:
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
