"""The whole job, as the list of its stages."""

import logging
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from twinsea.config import Config, ConfigLike, as_config
from twinsea.config.applied import QUALITY, READING, noting_settings
from twinsea.core.provenance import origin_of
from twinsea.core.results_folder import SUMMARY
from twinsea.core.start_up import release_memory
from twinsea.engineering.site import describe_site
from twinsea.engineering.workability import load_raos, workability_tables
from twinsea.execution.cache import Cache
from twinsea.execution.checksums import Checksums
from twinsea.execution.chunks import ChunkedRecords
from twinsea.execution.compiling import compile_ahead
from twinsea.execution.publishing import claim
from twinsea.execution.runner import Progress, Runner
from twinsea.ingest import ingest
from twinsea.ingest.doubts import reading_doubts
from twinsea.ingest.find import discover
from twinsea.models.vessel import Rao
from twinsea.outputs.summary import heading, write_json
from twinsea.outputs.tables import write_tables
from twinsea.outputs.workbook import WORKBOOK, write_workbook
from twinsea.rerun import remember, state_of
from twinsea.simulate.stand_in import with_stand_in
from twinsea.stages.bimodal import flag_peaks
from twinsea.stages.counts import count_records
from twinsea.stages.directions import unused_declination
from twinsea.stages.fit import fit_peaks
from twinsea.stages.measure import measuring
from twinsea.stages.monthly import monthly_tables
from twinsea.stages.partition import split_seas
from twinsea.stages.qc import findings, judge_series, on_calendar, require_usable
from twinsea.stages.systems import find_systems
from twinsea.stages.uncertainty import degrees_of_freedom
from twinsea.studies.findings import study_each_record, study_period, study_tables

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Results:
    """What a run wrote to `out`: records.nc, monthly.nc, summary.json, and each table by its name."""

    out: Path
    records: xr.Dataset
    monthly: xr.Dataset
    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)


def run(config: ConfigLike, *, progress: Progress | None = None) -> Results:
    """Read the input, analyse it, and replace the results in the output folder.

    `config` is a file's path, a mapping or a `Config`. `progress` is called with a stage's name, its finished
    tasks and all its tasks. Files that had to be left out are listed in `summary["left_out"]`.
    """
    config = as_config(config)
    raos, config = load_raos(config.workability), with_stand_in(config)
    before = state_of(config)
    inventory = discover(config.input, config.output_folder)
    with claim(config.output_folder) as folder:
        folder.protect(source.path for source in inventory.sources)
        cache = Cache(folder.state / "cache") if config.cache.enabled else None
        with Runner(config.engine, folder.state, cache, progress) as runner:
            if inventory.kernels:
                compile_ahead(inventory.kernels | _kernels(config, has_spectra=True), runner)
            checksums = Checksums(inventory.sources, runner)
            records, account = ingest(
                inventory, measuring(config), config.input, config.station, runner, checksums
            )
            release_memory()
            config = config.updated("station", utc_offset=records.attrs["utc_offset"])
            compile_ahead(_kernels(config, has_spectra=bool(records["efth"].notnull().any())), runner)
            records = noting_settings(_analyse(records, config, runner), config, (*READING, *QUALITY))
        release_memory()
        results = _tabulate(records, config, raos, runner, account)
        for line in results.summary["warnings"][:20]:
            log.warning("%s", line)
        release_memory()
        _store(results, folder.staging, config, runner)
        results.summary.update(stages=runner.stages, outputs=sorted([*folder.staged_names(), SUMMARY]))
        write_json(folder.staging / SUMMARY, results.summary)
        folder.publish()
        if cache:
            remember(cache, before, folder.path, results.summary)
            cache.drop_unused()
    return results


def _kernels(config: Config, *, has_spectra: bool) -> set[str]:
    wanted = {
        "refine": config.fit.refine,
        "systems": config.systems.enabled,
        "studies": config.studies.enabled,
        "report": config.report.enabled,
        "spectra": True,
    }
    return {"always", *(purpose for purpose, is_on in wanted.items() if is_on and has_spectra)}


def _analyse(records: xr.Dataset, config: Config, runner: Runner) -> xr.Dataset:
    with runner.step("quality control"):
        records = judge_series(records, config.qc)
        require_usable(records, ", ".join(config.input.paths))
        months = ChunkedRecords(
            degrees_of_freedom(records, config.spectrum.dof, config.station.utc_offset), runner
        )
    months.apply("two peaks", flag_peaks, settings=config.bimodal, seed=config.fit.seed)
    months.apply("partition", split_seas, settings=config.partition)
    months.apply("fit", fit_peaks, settings=config.fit, kinds=config.bimodal)
    if config.systems.enabled:
        months.apply("systems", find_systems, settings=config.systems)
    if config.studies.enabled:
        months.apply("studies", study_each_record, settings=config.studies)
    return months.records


def _tabulate(
    records: xr.Dataset, config: Config, raos: dict[str, Rao], runner: Runner, account: dict[str, Any]
) -> Results:
    studied: dict[str, Any] = {}
    tables: dict[str, pd.DataFrame] = {}
    if config.studies.enabled:
        with runner.step("site formulas"):
            records, studied = study_period(records, config.studies, config.fit)
            tables = study_tables(on_calendar(records))
    dated, warnings = on_calendar(records), findings(records, account["inputs"])
    warnings += reading_doubts(account["inputs"], config.input)
    warnings += unused_declination(records, config.station.magnetic_declination)
    with runner.step("monthly statistics"):
        monthly, tables["monthly"] = monthly_tables(dated, config.monthly, config.bimodal.significance)
    with runner.step("climate"):
        site = describe_site(dated, config.climate, config.extremes)
        tables |= site.tables
        warnings += site.warnings
    if config.workability.operations:
        with runner.step("workability"):
            work, doubts = workability_tables(dated, config.workability, raos, config.engine.workers)
            tables, warnings = tables | work, warnings + doubts
    summary = (
        heading(dated) | count_records(records) | account | {"warnings": warnings, "climate": site.variables}
    )
    summary |= {"studies": studied, "configuration": config.model_dump(mode="json")}
    return Results(config.output_folder, records, monthly, summary, tables)


def _store(results: Results, folder: Path, config: Config, runner: Runner) -> None:
    def write() -> None:
        with runner.step("writing"):
            write_tables(folder, results.records, results.monthly, results.tables, results.summary["studies"])
            write_workbook(
                folder / WORKBOOK, results.tables, origin_of(results.records), config.report.language
            )

    if not config.report.enabled:
        return write()
    from twinsea.report.page import Report

    with Report(on_calendar(results.records), results.tables, results.summary, cache=runner.cache) as report:
        write()  # While another process draws.
        with runner.step("report"):
            return report.write(folder)
