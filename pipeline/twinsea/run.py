"""The whole job, as the list of its stages."""

import contextlib
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from twinsea.config import Config, ConfigLike, as_config
from twinsea.config.applied import QUALITY, READING, with_applied_settings
from twinsea.core.constant_columns import with_own_arrays
from twinsea.core.results_folder import CACHE_FOLDER, LONG_TERM, SUMMARY
from twinsea.engineering.long_term import long_term_of, refused
from twinsea.engineering.site import Site, describe_site
from twinsea.engineering.workability import load_raos, workability_tables
from twinsea.execution.cache import Cache
from twinsea.execution.publishing import claim
from twinsea.execution.runner import Job, Place, Progress, Runner
from twinsea.execution.warm_up import warm_ups
from twinsea.ingest import ingest
from twinsea.ingest.checksums import Checksums
from twinsea.ingest.doubts import reading_doubts
from twinsea.ingest.long_series import LongSeries, discover_inputs, read_long_series
from twinsea.models.vessel import Rao
from twinsea.outputs.long_term import write_long_term
from twinsea.outputs.summary import heading, log_warnings, with_message_recipes, write_json
from twinsea.outputs.tables import write_data_files
from twinsea.rerun import remember, state_of
from twinsea.simulate.stand_in import with_simulated_input
from twinsea.stages.bimodal import flag_peaks
from twinsea.stages.by_month import Stage, apply_by_month
from twinsea.stages.counts import count_records
from twinsea.stages.directions import unused_declination
from twinsea.stages.fit import fit_peaks
from twinsea.stages.measure import make_measure
from twinsea.stages.monthly import monthly_tables
from twinsea.stages.partition import split_seas
from twinsea.stages.qc import apply_quality_control, quality_warnings, require_usable, without_stray_dates
from twinsea.stages.systems import find_systems
from twinsea.stages.uncertainty import degrees_of_freedom
from twinsea.studies.findings import study_each_record, study_period, study_tables


@dataclass(frozen=True)
class Results:
    """What a run wrote.

    Attributes
    ----------
    out
        The output folder.
    records
        As records.nc: a row for each input record, rejected ones too.
    monthly
        As monthly.nc.
    summary
        As summary.json. Its `warnings` and `left_out` are to be read before the figures are used.
    tables
        The CSV tables as DataFrames, by their files' names, such as `workability` and
        `long_term/workability`. Those that only repeat `records` are left out.
    """

    out: Path
    records: xr.Dataset
    monthly: xr.Dataset
    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)


def run(config: ConfigLike, *, progress: Progress | None = None) -> Results:
    """Do the whole job, as `twinsea run` does, and replace the results in the output folder.

    Parameters
    ----------
    config
        A `Config`, a mapping or a YAML file's path. It names the input and the output folder.
    progress
        Called with a stage's name, the number of its finished tasks, and the number of all its tasks.

    Returns
    -------
    Results
        The records, the tables and the summary. A file that could not be used does not stop the run, and is
        listed in `summary["left_out"]`.

    Raises
    ------
    ConfigError
        If a setting is wrong, or an input does not exist.
    InputError
        If no record is usable.

    Examples
    --------
    >>> import pathlib, twinsea
    >>> rows = ["time,Hs (m)", "2024-03-01T00:00Z,1.2", "2024-03-01T01:00Z,1.4", "2024-03-01T02:00Z,1.6"]
    >>> _ = pathlib.Path("buoy.csv").write_text("\\n".join(rows) + "\\n")
    >>> results = twinsea.run({"input": {"paths": "buoy.csv"}, "out": "out", "report": {"enabled": False}})
    >>> results.monthly["hm0"].values.round(2).tolist()
    [1.4]
    """
    results = run_job(as_config(config), progress)
    return replace(results, records=with_own_arrays(results.records))


def run_job(config: Config, progress: Progress | None) -> Results:
    """As `run`, but columns of the records that have one value throughout may be read-only."""
    raos = load_raos(config.workability)
    config = with_simulated_input(config)
    state_at_start = state_of(config)
    inventory, long_inventory = discover_inputs(config)
    sources = [*inventory.sources, *long_inventory.sources]
    with claim(config.output_folder) as folder:
        folder.protect(source.path for source in sources)
        cache = Cache(folder.path / CACHE_FOLDER) if config.cache.enabled else None
        runner = Runner(config.engine, folder.state, cache, progress, warm_ups(_late_imports(config)))

        with runner:  # A cluster's workers are needed for these stages alone.
            checksums = Checksums(sources, runner)
            records, account = ingest(
                inventory, make_measure(config), config.input, config.station, runner, checksums
            )
            long_series = read_long_series(long_inventory, config, runner, checksums)
            config = config.updated("station", utc_offset=records.attrs["utc_offset"])
            records = _control_quality(records, config, runner)
            records = apply_by_month(records, _stages_of_each_record(config), runner)
        results = _tabulate(records, account, config, raos, runner)
        if long_series:
            results = _with_long_term(results, long_series, config, raos, runner)
            write_long_term(folder.staging, long_series.records, results.summary)
        log_warnings(results.summary)
        _write(results, folder.staging, config, runner)

        results.summary.update(stages=runner.stages, outputs=sorted([*folder.staged_names(), SUMMARY]))
        write_json(folder.staging / SUMMARY, results.summary)
        folder.publish()
        if cache:
            remember(cache, state_at_start, folder.path, results.summary)
            cache.drop_unused()
    return results


def _control_quality(records: xr.Dataset, config: Config, runner: Runner) -> xr.Dataset:
    """The stages that compare each record with its neighbours, and so need the whole series."""
    with runner.step("quality control"):
        records = apply_quality_control(records, config.qc)
        require_usable(records, ", ".join(config.input.paths))
        records = degrees_of_freedom(records, config.spectrum.dof, config.station.utc_offset)
    return with_applied_settings(records, config, (*READING, *QUALITY))


def _stages_of_each_record(config: Config) -> list[Stage]:
    stages = [
        Stage("two peaks", partial(flag_peaks, settings=config.bimodal, seed=config.fit.seed)),
        Stage("partition", partial(split_seas, settings=config.partition)),
        Stage("fit", partial(fit_peaks, settings=config.fit, kinds=config.bimodal)),
    ]
    if config.systems.enabled:
        stages.append(Stage("systems", partial(find_systems, settings=config.systems)))
    if config.studies.enabled:
        stages.append(Stage("studies", partial(study_each_record, settings=config.studies)))
    return stages


def _tabulate(
    records: xr.Dataset, account: dict[str, Any], config: Config, raos: dict[str, Rao], runner: Runner
) -> Results:
    """The tables of the whole period, and the summary. `account` is that of the input files."""
    tables: dict[str, pd.DataFrame] = {}
    studies: dict[str, Any] = {}
    if config.studies.enabled:
        with runner.step("site formulas"):
            records, studies = study_period(records, config.studies, config.fit)
            tables |= study_tables(without_stray_dates(records))

    dated = without_stray_dates(records)
    with runner.step("monthly statistics"):
        monthly, tables["monthly"] = monthly_tables(dated, config.monthly, config.bimodal.significance)
    site, work_tables, work_warnings = _climate_and_workability(dated, config, raos, runner)
    tables |= site.tables | work_tables

    warnings = [
        *quality_warnings(records, account["inputs"]),
        *reading_doubts(account["inputs"], config.input),
        *unused_declination(records, config.station.magnetic_declination),
        *site.warnings,
        *work_warnings,
    ]
    summary = {
        **heading(dated),
        **count_records(records),
        **account,
        "warnings": warnings,
        "climate": site.variables,
        "studies": studies,
        "configuration": config.model_dump(mode="json"),
    }
    return Results(
        config.output_folder, records, monthly, with_message_recipes(summary, site.reasons), tables
    )


def _climate_and_workability(
    records: xr.Dataset, config: Config, raos: dict[str, Rao], runner: Runner
) -> tuple[Site, dict[str, pd.DataFrame], list[str]]:
    """The site, and the tables and warnings of the operations. The two are worked out side by side."""
    tables: dict[str, pd.DataFrame] = {}
    warnings: list[str] = []
    jobs = []
    if config.climate.enabled:
        jobs.append(Job(partial(describe_site, records, config)))
    with runner.collecting("climate", jobs, Place.FORKS) as sites:
        if config.workability.operations:
            with runner.step("workability"):
                tables, warnings = workability_tables(
                    records, config.workability, raos, config.engine.workers
                )
    site = sites[0] if sites else Site(tables={}, variables={}, warnings=[], reasons=[])
    return site, tables, warnings


def _with_long_term(
    results: Results, long_series: LongSeries, config: Config, raos: dict[str, Rao], runner: Runner
) -> Results:
    """The results with the tables of the decades added. Those of the site's own records stay as they are."""
    with runner.step("long term"):
        if long_series.records is None:
            answer = refused(long_series.error)
        else:
            answer = long_term_of(without_stray_dates(results.records), long_series.records, config, raos)
    answer = answer.with_warnings(long_series.warnings)

    left_out = long_series.account["left_out"]
    if answer.correction["refused"]:
        left_out = [{"path": ", ".join(config.long_term.paths), "reason": answer.correction["reason"]}]
    summary = results.summary | {
        "left_out": [*results.summary["left_out"], *left_out],
        "warnings": [*answer.warnings, *results.summary["warnings"]],
        "long_term": answer.correction | {"inputs": long_series.account["inputs"]},
    }
    tables = results.tables | {LONG_TERM + name: table for name, table in answer.tables.items()}
    return replace(results, summary=with_message_recipes(summary, answer.reasons), tables=tables)


def _write(results: Results, folder: Path, config: Config, runner: Runner) -> None:
    """Write the data files, and the report, whose figures are drawn meanwhile."""
    with contextlib.ExitStack() as meanwhile:
        if config.report.enabled:
            from twinsea.report.page import writing_report

            dated = without_stray_dates(results.records)
            meanwhile.enter_context(writing_report(folder, dated, results.tables, results.summary, runner))
        write_data_files(folder, results.records, results.monthly, results.tables, results.summary, runner)


def _late_imports(config: Config) -> list[str]:
    """The large modules that the last stages import when they need them."""
    modules = []
    if config.climate.enabled:
        modules.append("scipy.optimize")
    if config.long_term.paths:
        modules.append("scipy.spatial")
    if config.report.enabled:
        modules.append("twinsea.report.page")
    return modules
