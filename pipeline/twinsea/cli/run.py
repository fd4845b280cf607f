"""`twinsea run`."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from twinsea.cli.options import Overrides
from twinsea.cli.terminal import complain, progress_display, say, say_table
from twinsea.config import Config, load_config
from twinsea.core.errors import ConfigError, TwinseaError
from twinsea.report.display import monthly_rows, workability_rows
from twinsea.run import Results
from twinsea.run import run as run_job

FILE_LEFT_OUT = 3
_WORST_FIRST = (TwinseaError.exit_status, ConfigError.exit_status, FILE_LEFT_OUT, 0)

log = logging.getLogger(__name__)


def run(
    configs: Annotated[
        list[str] | None,
        typer.Argument(metavar="[CONFIG]...", help="Configuration files, or names of the examples."),
    ] = None,
    inputs: Annotated[
        list[str] | None,
        typer.Option("--input", metavar="PATH", help="A file, folder or quoted pattern. May be repeated."),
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
    if not configs or len(configs) == 1:
        config = load_config(
            configs[0] if configs else None, inputs=inputs or (), out=out, overrides=overrides or ()
        )
        raise typer.Exit(_run_one(config))
    if inputs:
        raise ConfigError("--input goes with one configuration. If it is a pattern, put it in quotes")

    statuses, taken = [], set[Path]()
    for path in configs:
        log.info("starting %s", path)
        try:
            config = load_config(path, overrides=overrides or ())
            config = config.model_copy(update={"out": out / config.name}) if out else config
            if config.output_folder.resolve() in taken:
                raise ConfigError(
                    f"{config.output_folder} is another configuration's output; give each its own name"
                )
            taken.add(config.output_folder.resolve())
            statuses.append(_run_one(config))
        except Exception as error:  # One station's failure, of whatever kind, must not stop the others.
            is_ours = isinstance(error, TwinseaError)
            complain(f"{path}: {error}" if is_ours else f"{path}: {type(error).__name__}: {error}")
            statuses.append(getattr(error, "exit_status", TwinseaError.exit_status))
    say_table([("configuration", "exit status"), *zip(configs, map(str, statuses), strict=True)])
    raise typer.Exit(min(statuses, key=_WORST_FIRST.index))


def _run_one(config: Config) -> int:
    with progress_display() as progress:
        results = run_job(config, progress=progress)
    _show(results)
    return FILE_LEFT_OUT if results.summary["left_out"] else 0


def _show(results: Results) -> None:
    summary = results.summary
    if "notice" in summary:
        say(summary["notice"])
    counts = summary["counts"]
    say(
        f"{summary['station']}: {counts['usable']} usable records of {counts['records']},"
        f" {summary['first']} to {summary['last']}\n"
    )
    say_table(monthly_rows(results.tables["monthly"], brief=True))
    if "workability" in results.tables:
        say("")
        whole = results.tables["workability"].query("month == 'all'").drop(columns="month")
        say_table(workability_rows(whole, brief=True))
    say(
        f"\nResults are in {results.out}: {', '.join(name for name in summary['outputs'] if '/' not in name)}"
    )
    if summary["left_out"]:
        say(f"Files left out: {len(summary['left_out'])}. summary.json says which, and why.")
