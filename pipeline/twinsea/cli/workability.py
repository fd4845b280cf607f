"""`twinsea workability`."""

import logging
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twinsea.cli.options import FinishedRun, Overrides
from twinsea.cli.terminal import say, say_table
from twinsea.core.errors import ConfigError
from twinsea.core.results_folder import ANSWER_FOLDER, CORRECTION, LONG_SERIES, LONG_TERM_FOLDER, SUMMARY
from twinsea.execution.process import start_xarray_without_dask_arrays

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from twinsea.config import Config
    from twinsea.engineering.long_term.api import LongTermResults

log = logging.getLogger(__name__)

# All that a question may give.
_TABLES = {
    "workability",
    "workability_by_month_of_year",
    "workability_comparison",
    "workable_hours",
    "campaigns",
    "motions",
    "motion_errors",
}


def workability(
    folder: FinishedRun,
    config: Annotated[
        str | None, typer.Option(metavar="FILE", help="Take the operations from this configuration.")
    ] = None,
    operation: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Ask about this one, with what the next options change."),
    ] = None,
    hours: Annotated[float | None, typer.Option(help="The job's length.")] = None,
    limit: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="A limit, or NAME=none. May be repeated.")
    ] = None,
    rao: Annotated[Path | None, typer.Option(metavar="FILE", help="The vessel's RAO.")] = None,
    heading: Annotated[str | None, typer.Option(help="Degrees, best, worst or hold.")] = None,
    overrides: Overrides = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help=f"By default `{ANSWER_FOLDER}` in the run's folder.")
    ] = None,
) -> None:
    """Answer a new question from a finished run, without its raw data.

    By default the run's own operations are asked again. --hours with --limit, and no --operation, describe a
    new one. A run that has a long term is answered for that too.
    """
    from twinsea.config import as_config
    from twinsea.config.applied import QUALITY, READING, applied_settings, with_applied_settings
    from twinsea.config.question import WorkabilityOptions, settings_for
    from twinsea.core.provenance import NOTICES, origin_of
    from twinsea.engineering.api import workability as answer
    from twinsea.outputs.netcdf import open_records
    from twinsea.outputs.summary import read_summary
    from twinsea.wording.clock import span_of_years

    if folder.name == LONG_TERM_FOLDER and (folder.parent / SUMMARY).exists():
        folder = folder.parent  # The long term is answered with its run.
    home = folder if folder.is_dir() else folder.parent  # It may be a run's records.nc.
    summary = {}
    # A bare records.nc will do, if the question brings its own operations.
    needs_summary = folder.is_dir() and not config
    if needs_summary or (home / SUMMARY).exists():
        summary = read_summary(home / SUMMARY)
    run_settings = summary.get("configuration", {})
    question = WorkabilityOptions(config, operation, hours, limit or (), rao, heading, overrides or ())
    settings = settings_for(question, run_settings.get("workability", {}))
    has_long_term = LONG_SERIES in summary.get("outputs", ())
    if settings.long_term.model_fields_set and not has_long_term:
        raise ConfigError(
            f"long_term cannot apply, since the run in {home} has no long series; run again with it"
        )
    out = out or home / ANSWER_FOLDER
    if (out / SUMMARY).exists() or (out / Path(CORRECTION).name).exists():
        raise ConfigError(
            f"--out {out} holds a run, whose tables and report must agree; choose another folder"
        )

    start_xarray_without_dask_arrays()
    records = open_records(folder)
    if run_settings and not applied_settings(records):  # Before format 3, only the summary had them.
        records = with_applied_settings(records, as_config(run_settings), (*READING, *QUALITY))
    tables = answer(records, settings)
    origin = origin_of(records)
    long_term = _long_term_answer(records, home, settings) if has_long_term else None

    is_own_folder = out == home / ANSWER_FOLDER
    _write(tables, out, origin, clears_others=is_own_folder)
    if origin:
        say(NOTICES[origin])
    _show(tables, settings, tables)
    say(f"\nResults are in {out}: {', '.join(f'{name}.csv' for name in tables)}")

    long_tables = (
        {name: table for name, table in long_term.tables.items() if name in _TABLES} if long_term else {}
    )
    long_origin = long_term.correction["origin"] if long_term else ""
    _write(long_tables, out / LONG_TERM_FOLDER, long_origin, clears_others=is_own_folder)
    if long_term:
        span = span_of_years(long_term.correction["first"], long_term.correction["last"])
        say(f"\nThe long term, {span}. {NOTICES[long_origin]}")
        _show(long_tables, settings, tables)
        say(f"\nResults of the long term are in {out / LONG_TERM_FOLDER}")


def _long_term_answer(records: "xr.Dataset", home: Path, settings: "Config") -> "LongTermResults":
    from twinsea.engineering.long_term.api import long_term
    from twinsea.outputs.netcdf import open_records

    return long_term(records, open_records(home / LONG_SERIES), settings.updated("climate", enabled=False))


def _write(tables: "dict[str, pd.DataFrame]", out: Path, origin: str, *, clears_others: bool) -> None:
    """With `clears_others`, the tables of an earlier question that this one lacks are removed.

    A folder of the user's own loses nothing, and gets a warning.
    """
    from twinsea.outputs.csv import write_csv
    from twinsea.outputs.files import drafted

    for name, table in tables.items():
        with drafted(out / f"{name}.csv") as draft:
            write_csv(draft, table, origin=origin)
    for name in sorted(_TABLES - tables.keys()):
        path = out / f"{name}.csv"
        if clears_others:
            path.unlink(missing_ok=True)
        elif path.exists():
            log.warning("%s was there before, and is no part of this answer", path)


def _show(tables: "dict[str, pd.DataFrame]", settings: "Config", measured: "dict[str, pd.DataFrame]") -> None:
    """`measured` are the tables of the site's own records, which say what north a heading is from."""
    from twinsea.report.display import campaign_rows, workability_rows
    from twinsea.wording.months import is_one_sample
    from twinsea.wording.operations import described

    pooled = tables["workability_by_month_of_year"]
    motions = measured.get("motions")
    for operation in settings.workability.operations:
        months = pooled[pooled["operation"] == operation.name]
        norths = () if motions is None else motions["north"][motions["operation"] == operation.name]
        say(f"\n{operation.name}: {described(operation, set(norths))}")
        say_table(workability_rows(months, brief=True))
        if operation.repeat > 1:
            campaigns = tables["campaigns"]
            say("")
            say_table(campaign_rows(campaigns[campaigns["operation"] == operation.name], brief=True))
        if is_one_sample(months):
            say("This is one sample of each month; other years will differ.")
