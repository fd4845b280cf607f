"""`twinsea workability`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from twinsea.cli.options import FinishedRun, Overrides
from twinsea.cli.terminal import say, say_table
from twinsea.core.errors import ConfigError
from twinsea.core.results_folder import ANSWER_FOLDER, SUMMARY


def workability(
    folder: FinishedRun,
    config: Annotated[
        str | None, typer.Option(metavar="FILE", help="Take the operations from this configuration.")
    ] = None,
    hours: Annotated[float | None, typer.Option(help="Or ask about one operation of this length,")] = None,
    limit: Annotated[list[str] | None, typer.Option(metavar="NAME=VALUE", help="with these limits,")] = None,
    rao: Annotated[Path | None, typer.Option(metavar="FILE", help="this vessel")] = None,
    heading: Annotated[str, typer.Option(help="and this heading: degrees, best or worst.")] = "worst",
    overrides: Overrides = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help=f"By default `{ANSWER_FOLDER}` in the run's folder.")
    ] = None,
) -> None:
    """Answer a new question from a finished run, without its raw data. By default the run's own is asked."""
    from twinsea.config.loading import load_config, with_overrides
    from twinsea.core.provenance import NOTICES, origin_of
    from twinsea.engineering.answers import workability as answer
    from twinsea.outputs.csv import write_csv
    from twinsea.outputs.files import drafted
    from twinsea.outputs.netcdf import open_records
    from twinsea.outputs.summary import read_summary
    from twinsea.report.display import workability_rows

    if config and (hours or limit or rao):
        raise ConfigError("give --config, or --hours and --limit, not both")
    home = folder if folder.is_dir() else folder.parent
    if config:
        settings = load_config(config, overrides=overrides or ())
    else:
        stored: dict[str, Any] = (
            read_summary(home / SUMMARY)["configuration"].get("workability", {}) if folder.is_dir() else {}
        )
        if hours is not None or limit or rao:
            limits = dict(text.partition("=")[::2] for text in limit or ())
            stored["operations"] = [
                {"name": "operation", "hours": hours, "limits": limits, "rao": rao, "heading": heading}
            ]
        settings = with_overrides({"workability": stored}, overrides or ())
    if not settings.workability.operations:
        raise ConfigError(
            "there is no operation: give --hours and --limit, as in --hours 12 --limit hm0=1.5, or --config"
        )
    out = out or home / ANSWER_FOLDER
    if (out / SUMMARY).exists():
        raise ConfigError(
            f"--out {out} holds a run, whose tables and report must agree; choose another folder"
        )
    records = open_records(folder)
    tables, origin = answer(records, settings), origin_of(records)
    for name, table in tables.items():
        with drafted(out / f"{name}.csv") as draft:
            write_csv(draft, table, origin=origin)
    if "motions" not in tables and out == home / ANSWER_FOLDER:
        (out / "motions.csv").unlink(missing_ok=True)  # An earlier question's.
    if origin:
        say(NOTICES[origin])
    for operation, table in tables["workability_by_month_of_year"].groupby("operation", sort=False):
        say(f"\n{operation}" + " (one sample of each month; years differ)" * bool(table["years"].max() < 2))
        say_table(workability_rows(table, brief=True))
    say(f"\nResults are in {out}: {', '.join(f'{name}.csv' for name in tables)}")
