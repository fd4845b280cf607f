"""`twinsea run`."""

import logging
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from twinsea.cli.options import Overrides
from twinsea.cli.terminal import complain, progress_display, say, say_table
from twinsea.core.errors import ConfigError, TwinseaError

if TYPE_CHECKING:
    from twinsea.config import Config

FILE_LEFT_OUT = 3
_SECTION = re.compile(
    rb'(?m)(?:^|[{,]\s*)"?(?:input|station|qc|fit|engine|report|workability)"?:\s*(?:$|\{|#)'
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

    if inputs and configs:
        # A shell makes `--input *.wpr` a list, of which only the first has the option before it.
        inputs = [*inputs, *(path for path in configs if _is_data(path))]
        configs = [path for path in configs if not _is_data(path)]
    if not configs or len(configs) == 1:
        config = load_config(
            configs[0] if configs else None, inputs=inputs or (), out=out, overrides=overrides or ()
        )
        raise typer.Exit(_run_one(config))
    if inputs:
        raise ConfigError("--input goes with one configuration")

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


def _is_data(argument: str) -> bool:
    """A configuration ends in .yaml or .yml, names an example, or has the sections of one."""
    path = Path(argument)
    if not path.exists() or path.suffix.lower() in {".yaml", ".yml"}:
        return False
    if not path.is_file():
        return path.is_dir()
    with path.open("rb") as file:
        return not _SECTION.search(file.read(4096))


def _run_one(config: "Config") -> int:
    from twinsea.ingest.account import tell
    from twinsea.outputs.csv import read_csv
    from twinsea.rerun import finished_already
    from twinsea.simulate.stand_in import with_stand_in

    if (
        not config.input.paths and config.workability.operations
    ):  # A wrong RAO must not wait for a simulation.
        from twinsea.engineering.workability import load_raos

        load_raos(config.workability)
    config = with_stand_in(config)
    if summary := finished_already(config):
        log.info("nothing has changed since the last run")
        tell(summary, summary["counts"]["rebinned"])
        for line in summary["warnings"][:20]:
            log.warning("%s", line)
        names = (name for name in ("monthly", "workability") if f"{name}.csv" in summary["outputs"])
        tables = {name: read_csv(config.output_folder / f"{name}.csv") for name in names}
    else:
        from twinsea.run import run as run_job

        with progress_display() as progress:
            results = run_job(config, progress=progress)
        summary, tables = results.summary, results.tables
    _show(summary, tables, config.output_folder)
    return FILE_LEFT_OUT if summary["left_out"] else 0


def _show(summary: dict[str, Any], tables: dict[str, Any], out: Path) -> None:
    from twinsea.report.display import monthly_rows, workability_rows

    if "notice" in summary:
        say(summary["notice"])
    counts = summary["counts"]
    say(
        f"{summary['station']}: {counts['usable']} usable records of {counts['records']}, "
        f"{summary['first']} to {summary['last']}\n"
    )
    say_table(monthly_rows(tables["monthly"], brief=True))
    if "workability" in tables:
        say("")
        say_table(
            workability_rows(tables["workability"].query("month == 'all'").drop(columns="month"), brief=True)
        )
    say(f"\nResults are in {out}: {', '.join(name for name in summary['outputs'] if '/' not in name)}")
    if summary["left_out"]:
        say(f"Files left out: {len(summary['left_out'])}. summary.json says which, and why.")
