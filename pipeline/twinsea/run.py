"""The whole job, as the list of its stages."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xarray as xr

from twinsea.config import Config, ConfigLike, as_config
from twinsea.core.results_folder import SUMMARY
from twinsea.execution.cache import Cache
from twinsea.execution.chunks import ChunkedRecords
from twinsea.execution.publishing import OutputFolder, claim
from twinsea.execution.runner import Progress, Runner
from twinsea.ingest.collection import ingest
from twinsea.outputs.summary import summarise, write_json
from twinsea.outputs.tables import write_tables
from twinsea.readers.discovery import discover
from twinsea.simulate.stand_in import with_stand_in
from twinsea.stages.bimodal import flag_peaks
from twinsea.stages.fit import fit_double_jonswap
from twinsea.stages.monthly import monthly_statistics
from twinsea.stages.partition import partition
from twinsea.stages.qc import quality_control, require_usable
from twinsea.stages.uncertainty import degrees_of_freedom
from twinsea.studies.findings import study_each_record, study_period


@dataclass(frozen=True)
class Results:
    """What a run wrote to `out`: records.nc, monthly.nc and summary.json."""

    out: Path
    records: xr.Dataset
    monthly: xr.Dataset
    summary: dict[str, Any]


def run(config: ConfigLike, *, progress: Progress | None = None) -> Results:
    """Read the input, analyse it, and replace the results in the output folder.

    `config` is a file's path, a mapping or a `Config`. `progress` is called with a stage's name, its finished
    tasks and all its tasks. Files that had to be left out are listed in `summary["left_out"]`.
    """
    config = with_stand_in(as_config(config))
    inventory = discover(config.input, config.output_folder)
    with claim(config.output_folder) as folder:
        folder.protect(source.path for source in inventory.sources)
        cache = Cache(folder.state / "cache") if config.cache.enabled else None
        with Runner(config.engine, folder.state, cache, progress) as runner:
            ingested = ingest(inventory, config, runner)
            config = config.updated("station", utc_offset=ingested.records.attrs["utc_offset"])
            records = _analyse(ingested.records, config, runner)
        results = _conclude(records, config, runner, ingested.account, folder)
        folder.publish()
        if cache:
            cache.drop_unused()
    return results


def _analyse(records: xr.Dataset, config: Config, runner: Runner) -> xr.Dataset:
    with runner.step("quality control"):
        records = quality_control(records, config)
        require_usable(records, ", ".join(config.input.paths))
        months = ChunkedRecords(degrees_of_freedom(records, config), config, runner)
    months.apply("two peaks", flag_peaks, config.bimodal, config.fit.seed)
    months.apply("partition", partition, config.partition)
    months.apply("fit", fit_double_jonswap, config.fit)
    if config.studies.enabled:
        months.apply("studies", study_each_record, config.studies)
    return months.records


def _conclude(
    records: xr.Dataset, config: Config, runner: Runner, account: dict[str, Any], folder: OutputFolder
) -> Results:
    findings: dict[str, Any] = {}
    if config.studies.enabled:
        with runner.step("site formulas"):
            records, findings = study_period(records, config)
    with runner.step("monthly statistics"):
        monthly = monthly_statistics(records, config)
    with runner.step("writing"):
        write_tables(folder.staging, records, monthly, findings, config)
        summary = summarise(records, config, account, findings)
    if config.report.enabled:
        with runner.step("report"):
            from twinsea.outputs.report.page import write_report

            write_report(folder.staging, records, summary)
    summary |= {"stages": runner.stages, "outputs": sorted([*folder.staged_names(), SUMMARY])}
    write_json(folder.staging / SUMMARY, summary)
    return Results(folder.path, records, monthly, summary)
