"""`twinsea workability`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twinsea.cli.options import FinishedRun, Overrides
from twinsea.cli.terminal import say, say_table
from twinsea.core.errors import ConfigError
from twinsea.core.results_folder import ANSWER_FOLDER, SUMMARY
from twinsea.execution.process import start_xarray_without_dask_arrays

if TYPE_CHECKING:
    import pandas as pd

    from twinsea.config import Config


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
    new one.
    """
    from twinsea.config import as_config
    from twinsea.config.applied import QUALITY, READING, applied_settings, with_applied_settings
    from twinsea.config.question import WorkabilityOptions, settings_for
    from twinsea.core.provenance import NOTICES, origin_of
    from twinsea.engineering.api import workability as answer
    from twinsea.outputs.csv import write_csv
    from twinsea.outputs.files import drafted
    from twinsea.outputs.netcdf import open_records
    from twinsea.outputs.summary import read_summary

    home = folder if folder.is_dir() else folder.parent  # It may be a run's records.nc.
    run_settings = {}
    # A bare records.nc will do, if the question brings its own operations.
    needs_summary = folder.is_dir() and not config
    if needs_summary or (home / SUMMARY).exists():
        run_settings = read_summary(home / SUMMARY)["configuration"]
    question = WorkabilityOptions(config, operation, hours, limit or (), rao, heading, overrides or ())
    settings = settings_for(question, run_settings.get("workability", {}))
    out = out or home / ANSWER_FOLDER
    if (out / SUMMARY).exists():
        raise ConfigError(
            f"--out {out} holds a run, whose tables and report must agree; choose another folder"
        )

    start_xarray_without_dask_arrays()
    records = open_records(folder)
    if run_settings and not applied_settings(records):  # Before format 3, only the summary had them.
        records = with_applied_settings(records, as_config(run_settings), (*READING, *QUALITY))
    tables = answer(records, settings)
    origin = origin_of(records)
    for name, table in tables.items():
        with drafted(out / f"{name}.csv") as draft:
            write_csv(draft, table, origin=origin)
    if "motions" not in tables and out == home / ANSWER_FOLDER:
        (out / "motions.csv").unlink(missing_ok=True)  # An earlier question's.
    if origin:
        say(NOTICES[origin])
    _show(tables, settings)
    say(f"\nResults are in {out}: {', '.join(f'{name}.csv' for name in tables)}")


def _show(tables: "dict[str, pd.DataFrame]", settings: "Config") -> None:
    from twinsea.report.display import workability_rows
    from twinsea.report.operations import described

    pooled = tables["workability_by_month_of_year"]
    motions = tables.get("motions")
    for operation in settings.workability.operations:
        months = pooled[pooled["operation"] == operation.name]
        norths = () if motions is None else motions["north"][motions["operation"] == operation.name]
        say(f"\n{operation.name}: {described(operation, set(norths))}")
        say_table(workability_rows(months, brief=True))
        if months["years"].max() < 2:
            say("This is one sample of each month; other years will differ.")
