"""When each operation can be done, how its vessel moves, and what simpler seas would have said."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.config.operations import ABOVE_PERIOD, Operation, Workability, limited
from twinsea.core.arrays import Array, Columns, ratio
from twinsea.core.clock import epoch_seconds
from twinsea.core.cores import local_workers
from twinsea.core.errors import ConfigError
from twinsea.engineering import windows
from twinsea.engineering.groups import MONTHS, Groups, by_month, by_month_of_year
from twinsea.engineering.limits import TOLERANCE, excesses, hours_of_work, verdict
from twinsea.engineering.motions import Vessel, Waves, measured_waves
from twinsea.engineering.simpler_seas import simpler_seas
from twinsea.models.vessel import Rao
from twinsea.readers.rao import read_rao
from twinsea.schema.codes import is_usable
from twinsea.stages.mapping import grids_of

_BLIND_HOURS = 72  # A wait that runs into a longer gap is censored. Through a shorter one it goes on.
_WHOLE_MONTH = 0.7  # Share of a month that must be known for it to count in the range between years.
_BLOCK_RECORDS = 1100
_MUCH_OUTSIDE = 0.1


def load_raos(settings: Workability) -> dict[str, Rao]:
    """By operation. This comes before any work, so that a wrong file costs no time."""
    raos = {}
    for operation in settings.operations:
        if operation.rao:
            rao = raos[operation.name] = read_rao(
                operation.rao, body=operation.rao_body, length=operation.rao_length
            )
            has = dict(zip(operation.motions, np.isfinite(rao.values[0, 0]), strict=False))
            has |= {
                name: np.isfinite(rao.vertical(*at)).all()
                for point, at in operation.points.items()
                for name in operation.motions[6:]
                if name.rpartition("_")[0] == point
            }
            if lacking := [name for name, _ in operation.all_limits if not has.get(limited(name)[0], True)]:
                raise ConfigError(
                    f"{operation.rao}: it lacks the motions for the limit on {lacking[0]} of "
                    f"{operation.name!r}"
                )
    return raos


def workability_tables(
    records: xr.Dataset, settings: Workability, raos: Mapping[str, Rao], workers: int | None
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The tables by their files' names, and what the user should hear."""
    clock = windows.Clock.of(epoch_seconds(records["time"].values))
    parts: dict[str, list[pd.DataFrame]] = {}
    warnings: list[str] = []
    for operation in settings.operations:
        seas = _assess(records, operation, raos.get(operation.name), local_workers(workers, most=8))
        job = _Job(operation, clock, records, seas["measured"].excess, settings.bridge_hours)
        tables = job.tables() | {"workability_comparison": _comparison(seas, clock)}
        if seas["measured"].motions:
            tables["motions"] = pd.DataFrame({"time": records["time"].values} | seas["measured"].motions)
            warnings += raos[operation.name].warnings
        warnings += [
            f"{operation.name}: {line}" for line in _doubts(job, seas["measured"].motions, operation)
        ]
        for name, table in tables.items():
            table.insert(int("time" in table), "operation", operation.name)
            parts.setdefault(name, []).append(table)
    return {name: pd.concat(found, ignore_index=True) for name, found in parts.items()}, [
        *dict.fromkeys(warnings)
    ]


@dataclass
class _Assessment:
    excess: list[Columns]
    """Over the operation's limits, and then over each step's own."""
    motions: Columns


def _assess(
    records: xr.Dataset, operation: Operation, rao: Rao | None, threads: int
) -> dict[str, _Assessment]:
    """By the measured sea and, where a limit depends on the spectrum, by the simpler ones."""
    bands = grids_of(records)[0]
    has_spectra = bool(np.isfinite(records["efth"].values[:, 0]).any())
    vessel = Vessel(rao, operation.points, bands) if rao and has_spectra else None
    subjects = [(limited(name)[0], limit) for name, limit in operation.all_limits]
    lowest = {
        s: min(float(b) for a, b in subjects if a == s and not isinstance(b, tuple))
        for s, _ in subjects
        if s in operation.motions
    }
    is_spectral = has_spectra and (
        bool(lowest) or any(ABOVE_PERIOD.fullmatch(subject) for subject, _ in subjects)
    )

    def assess(block: xr.Dataset, sea: list[Waves], *, keep_motions: bool = False) -> _Assessment:
        energy, usable = sum(waves.energy for waves in sea), is_usable(block["qc_flag"].values)
        assert isinstance(energy, np.ndarray)
        motions = (
            vessel.motions(sea, operation.heading, lowest) | {"outside_share": vessel.share_outside(energy)}
            if vessel
            else {}
        )
        motions = {
            name: np.where(usable & np.isfinite(energy[:, 0]), v, np.nan) for name, v in motions.items()
        }
        found = [
            excesses(limits, operation.alpha, block, motions, energy, bands)
            for limits in (operation.limits, *(own for _, own in operation.sequence))
        ]
        if vessel and keep_motions:
            directed = ratio(
                (sea[0].energy * np.isfinite(sea[0].first).reshape(len(energy), -1)).sum(-1), energy.sum(-1)
            )
            rule = np.where(
                directed >= 0.5, operation.heading if isinstance(operation.heading, str) else "fixed", "worst"
            )
            motions["heading"][rule == "worst"] = np.nan
            motions["heading_rule"] = np.where(np.isnan(motions["outside_share"]), "", rule)
        return _Assessment(
            [{name: np.where(usable, v, np.nan) for name, v in step.items()} for step in found],
            motions if keep_motions else {},
        )

    def assess_each_sea(block: xr.Dataset) -> dict[str, _Assessment]:
        measured = (
            measured_waves(block, bands)
            if vessel
            else Waves(block["efth"].values * bands.width, np.full(block.sizes["time"], np.nan), iter(()))
        )
        simpler = simpler_seas(block, measured, bands) if is_spectral else ()
        found = {"measured": assess(block, [measured], keep_motions=True)}
        return found | {name: assess(block, sea) for name, sea in simpler}

    size = _BLOCK_RECORDS * (1 if vessel or is_spectral else 8)
    parts = (records.isel(time=slice(first, first + size)) for first in range(0, records.sizes["time"], size))
    with ThreadPoolExecutor(threads) as pool:
        blocks = list(pool.map(assess_each_sea, parts))
    return {
        name: _Assessment(
            [_joined(step) for step in zip(*(block[name].excess for block in blocks), strict=True)],
            _joined([block[name].motions for block in blocks]),
        )
        for name in blocks[0]
    }


def _joined(blocks: Sequence[Columns]) -> Columns:
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}


def _comparison(seas: dict[str, _Assessment], clock: windows.Clock) -> pd.DataFrame:
    """Hours in which a simpler sea says go though a limit fails, or stop though all hold."""
    verdicts = {
        name: verdict([clock.series(v, 0) for step in sea.excess for v in step.values()])
        for name, sea in seas.items()
    }
    (good, bad), hours = verdicts.pop("measured"), clock.step / 3600
    rows = [
        (
            name,
            hours * ((go | stop) & (good | bad)).sum(),
            hours * (go & bad).sum(),
            hours * (stop & good).sum(),
            float(ratio(go.sum(), (go | stop).sum())),
        )
        for name, (go, stop) in ({"measured": (good, bad)} | verdicts).items()
    ]
    return pd.DataFrame(rows, columns=["sea", "hours", "false_go", "false_stop", "workable"])


class _Job:
    """An operation on the clock."""

    def __init__(
        self,
        operation: Operation,
        clock: windows.Clock,
        records: xr.Dataset,
        excess: list[Columns],
        bridge_hours: float,
    ) -> None:
        self._clock, self._utc_offset = clock, records.attrs.get("utc_offset", 0)
        shared, *own = (
            {name: clock.series(values, bridge_hours) for name, values in step.items()} for step in excess
        )
        of_day = hours_of_work(operation, clock, records)
        self.limits: dict[str, Array] = {}
        for name, values in (item for step in (shared, *own, of_day) for item in step.items()):
            self.limits[name] = np.maximum(self.limits.get(name, values), values)
        steps = [
            verdict([*shared.values(), *step.values(), *of_day.values(), np.zeros(clock.seconds.size)])
            for step in own
        ]
        goods, lengths = (
            [good for good, _ in steps],
            [clock.steps_in(hours) for hours, _ in operation.sequence],
        )
        # Night is no knowledge of the sea: counting it in a gap would lower the workable share.
        is_gap = np.isnan([values for name, values in self.limits.items() if name not in of_day]).all(0)
        self.good, self.bad = (state & ~is_gap for state in verdict([*self.limits.values()]))
        unknown = self._unknown = np.asarray(np.isnan([*self.limits.values()]).any(0))
        blind = windows.long_runs(unknown, max(_BLIND_HOURS, bridge_hours) * 3600 / clock.step)
        self._has_room = np.arange(clock.seconds.size) <= clock.seconds.size - sum(lengths)
        self._possible = windows.unbroken_starts(goods, lengths)
        self._perhaps = windows.unbroken_starts([~bad for _, bad in steps], lengths)
        self._waits = windows.waits(self._possible, blind) * clock.step / 3600
        self._durations = windows.durations(goods, lengths, blind) * clock.step / 3600
        self._bridged = ~unknown & np.isnan(
            [clock.series(v, 0) for step in excess for v in step.values()]
        ).any(0)

    def tables(self) -> dict[str, pd.DataFrame]:
        time = self._clock.seconds.astype("datetime64[s]")
        months, pooled = (
            self._table(groups(time, self._utc_offset)) for groups in (by_month, by_month_of_year)
        )
        month = [MONTHS[int(label[5:]) - 1] for label in months["month"][:-1]] + ["all"]
        whole = months[:-1].assign(month=month[:-1])[months["known_hours"][:-1] >= _WHOLE_MONTH * 720]
        spread = whole.groupby("month")["workable"].agg(
            years="count", workable_low="min", workable_high="max"
        )
        spread.loc[spread["years"] < 2, ["workable_low", "workable_high"]] = np.nan
        spread.loc["all"] = [spread["years"].max() if len(spread) else 0, np.nan, np.nan]
        months, pooled = (
            table.join(spread.reindex(labels).reset_index(drop=True).fillna({"years": 0}))
            for table, labels in ((months, month), (pooled, pooled["month"]))
        )
        names, table = np.array([*self.limits, ""], object), np.array([*self.limits.values()]) > TOLERANCE
        state = np.array(["unknown", "good", "bad"], object)[self.good + 2 * self.bad]
        hours = {
            "time": time,
            "state": state,
            "start": self._possible.astype(int),
            "stopped_by": names[np.where(self.bad, table.argmax(0), -1)],
        }
        return {
            "workability": months,
            "workability_by_month_of_year": pooled,
            "workable_hours": pd.DataFrame(hours),
        }

    def _table(self, groups: Groups) -> pd.DataFrame:
        return pd.DataFrame([{"month": label} | self._row(rows) for label, rows in groups])

    def _row(self, rows: Array | slice) -> dict[str, Any]:
        good, bad, hours = self.good[rows], self.bad[rows], self._clock.step / 3600
        known = good.sum() + bad.sum()
        # Where one limit is never known, hours can only be bad, and a share of 0 would mislead.
        is_judged = not self._unknown[rows].all()
        chances = self._has_room[rows].sum() * is_judged
        waits, durations = (
            values[np.isfinite(values)] for values in (self._waits[rows], self._durations[rows])
        )
        failing = {
            name: int(((values[rows] > TOLERANCE) & bad).sum()) for name, values in self.limits.items()
        }
        worst = max(failing, key=failing.__getitem__)
        wait_p50, wait_p90 = np.percentile(waits, [50, 90]) if waits.size else (np.nan, np.nan)
        lasting = np.percentile(durations, [10, 50, 90]) if durations.size else [np.nan] * 3
        return {
            "workable": float(ratio(good.sum(), known * is_judged)),
            "start_share": float(ratio(self._possible[rows].sum(), chances)),
            "start_share_high": float(ratio(self._perhaps[rows].sum(), chances)),
            "wait_mean": waits.mean() if waits.size else np.nan,
            "wait_p50": wait_p50,
            "wait_p90": wait_p90,
            **dict(zip(("duration_p10", "duration_p50", "duration_p90"), lasting, strict=True)),
            "stopped_by": worst if failing[worst] else "",
            "stopped_share": float(ratio(failing[worst], bad.sum())),
            "known_hours": known * hours,
            "bridged_hours": self._bridged[rows].sum() * hours,
            "unknown_hours": (good.size - known) * hours,
            "censored_waits": good.size - waits.size,
            "censored_durations": good.size - durations.size,
        }


def _doubts(job: _Job, motions: Columns, operation: Operation) -> Iterator[str]:
    for name in (name for name, values in job.limits.items() if np.isnan(values).all()):
        needs = (
            "station.latitude and station.longitude"
            if name == "daylight"
            else "a quantity that the records lack"
        )
        yield f"the limit on {name} needs {needs}, so no hour is known to be good"
    if motions and (counted := (motions["heading_rule"] != "").sum()):
        if (worst := (motions["heading_rule"] == "worst").sum()) and operation.heading != "worst":
            yield (
                f"{worst} of {counted} records have no directions by band, so the worst heading is "
                "taken for them"
            )
        if (outside := np.nanmean(motions["outside_share"])) > _MUCH_OUTSIDE:
            yield (
                f"{outside:.0%} of the wave energy lies outside the RAO's periods, where its last "
                "values are held"
            )
