"""`twinsea run`."""

import gc
import logging
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from twinsea.cli.options import Overrides
from twinsea.cli.terminal import complain, progress_display, say, say_table
from twinsea.core.errors import ConfigError, TwinseaError
from twinsea.core.provenance import NOTICES
from twinsea.core.results_folder import LONG_TERM, LONG_TERM_FOLDER
from twinsea.execution.process import start_xarray_without_dask_arrays

if TYPE_CHECKING:
    import pandas as pd

    from twinsea.config import Config

FILE_LEFT_OUT = 3
"""The exit status of a run that is done, but without one of its files."""

_MOST_MONTHS_SHOWN = 14  # A year, with a part of a month at each end.
_HEAD_BYTES = 4096
# The name of a section as a key of YAML or JSON, with a mapping or nothing after it.
_SECTION = re.compile(
    rb'(?m)(?:^|[{,]\s*)"?(?:input|long_term|station|qc|fit|engine|report|workability)"?:\s*(?:$|\{|#)'
)
_WORST_FIRST = (TwinseaError.exit_status, ConfigError.exit_status, FILE_LEFT_OUT, 0)

log = logging.getLogger(__name__)


def run(
    configs: Annotated[
        list[str] | None,
        typer.Argument(metavar="[CONFIG]...", help="Configuration files, or names of the examples."),
    ] = None,
    inputs: Annotated[
        list[str] | None,
        typer.Option("--input", metavar="PATH", help="Files, folders or patterns. May be repeated."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Output folder; with several configurations, the folder of their folders."
        ),
    ] = None,
    overrides: Overrides = None,
) -> None:
    """Analyse wave records, and write the tables and the report.

    Exit status: 0 done; 1 nothing usable, or the run failed; 2 wrong call or configuration; 3 done, but a
    whole file was left out.
    """
    from twinsea.config import load_config

    configs = configs or []
    inputs = inputs or []
    if inputs:
        # A shell makes `--input *.wpr` a list, of which only the first has the option before it.
        inputs += [argument for argument in configs if _is_data(argument)]
        configs = [argument for argument in configs if not _is_data(argument)]
    if len(configs) > 1:
        if inputs:
            raise ConfigError("--input goes with one configuration")
        raise typer.Exit(_run_several(configs, out, overrides or []))
    config = load_config(configs[0] if configs else None, inputs=inputs, out=out, overrides=overrides or ())
    raise typer.Exit(_run_one(config))


def _is_data(argument: str) -> bool:
    """Whether it is no configuration, which ends in .yaml or .yml, names an example, or has a section."""
    path = Path(argument)
    if not path.exists() or path.suffix.lower() in {".yaml", ".yml"}:
        return False
    if not path.is_file():
        return path.is_dir()
    with path.open("rb") as file:
        return not _SECTION.search(file.read(_HEAD_BYTES))


def _run_several(paths: list[str], out: Path | None, overrides: list[str]) -> int:
    """Run the configurations in turn, and return the worst exit status."""
    from twinsea.config import load_config

    statuses = []
    used_folders: set[Path] = set()
    for path in paths:
        log.info("starting %s", path)
        gc.collect()  # The command rarely searches for garbage, and the last station may have left much.
        try:
            config = load_config(path, overrides=overrides)
            if out:
                config = config.model_copy(update={"out": out / config.name})
            if config.output_folder.resolve() in used_folders:
                raise ConfigError(
                    f"{config.output_folder} is another configuration's output; give each its own name"
                )
            used_folders.add(config.output_folder.resolve())
            statuses.append(_run_one(config))
        except TwinseaError as error:
            complain(f"{path}: {error}")
            statuses.append(error.exit_status)
        except Exception as error:  # One station's failure, of whatever kind, must not stop the others.
            complain(f"{path}: {type(error).__name__}: {error}")
            statuses.append(TwinseaError.exit_status)
    say_table([("configuration", "exit status"), *zip(paths, map(str, statuses), strict=True)])
    return min(statuses, key=_WORST_FIRST.index)


def _run_one(config: "Config") -> int:
    """Do the job, unless nothing has changed since it was last done. Return the exit status."""
    from twinsea.rerun import finished_already
    from twinsea.simulate.stand_in import with_simulated_input

    if not config.input.paths and config.workability.operations:
        from twinsea.engineering.workability import load_raos

        load_raos(config.workability)  # So that a wrong RAO is refused before a year is simulated.
    config = with_simulated_input(config)
    summary = finished_already(config)
    if summary:
        tables = _recall(summary, config.output_folder)
    else:
        from twinsea.run import run_job

        start_xarray_without_dask_arrays()
        with progress_display() as progress:
            results = run_job(config, progress)
        summary = results.summary
        tables = results.tables
    _show(summary, tables, config.output_folder)
    return FILE_LEFT_OUT if summary["left_out"] else 0


def _recall(summary: dict[str, Any], out: Path) -> "dict[str, pd.DataFrame]":
    """Repeat the warnings of the last run, and read the tables that are shown."""
    from twinsea.ingest.account import log_losses
    from twinsea.outputs.csv import read_csv
    from twinsea.outputs.summary import log_warnings

    log.info("nothing has changed since the last run")
    log_losses(summary, summary["counts"]["rebinned"])
    log_warnings(summary)
    shown = ["monthly", "workability", "campaigns", f"{LONG_TERM}workability", f"{LONG_TERM}campaigns"]
    names = [name for name in shown if f"{name}.csv" in summary["outputs"]]
    return {name: read_csv(out / f"{name}.csv") for name in names}


def _show(summary: dict[str, Any], tables: "dict[str, pd.DataFrame]", out: Path) -> None:
    """Print a summary that fits a screen."""
    from twinsea.report.display import monthly_rows
    from twinsea.wording.clock import span_of_years

    if "notice" in summary:
        say(summary["notice"])
    counts = summary["counts"]
    say(
        f"{summary['station']}: {counts['usable']} usable records of {counts['records']}, "
        f"{summary['first']} to {summary['last']}\n"
    )
    month_count = len(tables["monthly"]) - 1  # The last row is the whole period.
    if month_count <= _MOST_MONTHS_SHOWN:
        say_table(monthly_rows(tables["monthly"], brief=True))
    else:
        say_table(monthly_rows(tables["monthly"][-1:], brief=True))
        say(f"monthly.csv has each of the {month_count} months.")
    _show_operations(tables, prefix="")
    long_term = summary.get("long_term")
    if long_term and not long_term["refused"]:
        span = span_of_years(long_term["first"], long_term["last"])
        treated = "corrected" if long_term["applied"] else "left as it is"
        say(f"\nThe long term, {span}, in the folder {LONG_TERM_FOLDER}.")
        say(NOTICES[long_term["origin"]])
        say(f"It is moved by {long_term['lag_hours']:+d} h and {treated}, since {long_term['reason']}.")
        _show_operations(tables, prefix=LONG_TERM)
    files = [name for name in summary["outputs"] if "/" not in name]
    say(f"\nResults are in {out}: {', '.join(files)}")
    if summary["left_out"]:
        say(f"Files left out: {len(summary['left_out'])}. summary.json says which, and why.")


def _show_operations(tables: "dict[str, pd.DataFrame]", prefix: str) -> None:
    """Their whole period, and each campaign's quickest start, from the tables whose names have the prefix."""
    from twinsea.report.display import workability_rows
    from twinsea.report.operation_answer import about_campaign, doubts_of_campaign

    if f"{prefix}workability" not in tables:
        return
    whole_period = tables[f"{prefix}workability"].query("month == 'all'").drop(columns="month")
    say("")
    say_table(workability_rows(whole_period, brief=True))
    if f"{prefix}campaigns" in tables:
        for name, months in (
            tables[f"{prefix}campaigns"].dropna(subset="days_p50").groupby("operation", sort=False)
        ):
            say(" ".join([f"{name}:", next(about_campaign(months)), *doubts_of_campaign(months)]))
