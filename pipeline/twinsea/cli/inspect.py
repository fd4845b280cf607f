"""`twinsea inspect`."""

from typing import Annotated

import typer

from twinsea.cli.options import Overrides
from twinsea.cli.plan_table import advice_lines, plan_lines
from twinsea.cli.run import FILE_LEFT_OUT
from twinsea.cli.terminal import say
from twinsea.core.errors import TwinseaError


def inspect(
    paths: Annotated[
        list[str] | None,
        typer.Argument(metavar="[PATH]...", help="Files, folders or patterns; else those of --config."),
    ] = None,
    config: Annotated[
        str | None, typer.Option(metavar="FILE", help="Read the files with this configuration.")
    ] = None,
    overrides: Overrides = None,
) -> None:
    """Say what each file is, its time span, how each column is read, and its defects. Nothing is written."""
    from twinsea.config import load_config
    from twinsea.ingest.survey import how_read, survey

    found = survey(load_config(config, inputs=paths or (), overrides=overrides or ()))
    for file in found["inputs"]:
        say(
            f"{file['path']}\n  "
            f"{file['format']}{', SIMULATED' * file['simulated']}{', MODEL OUTPUT' * file['modelled']}"
        )
        say(f"  records: {file['records']}" + f", {file['first']} to {file['last']}" * bool(file["records"]))
        weather = [f"rows of wind or current: {file['weather_rows']}"] * bool(file["weather_rows"])
        for line in (
            *file["facts"],
            *weather,
            *how_read(file["plan"]),
            *plan_lines(file["plan"]),
            *(f"read with {other['path']}" for other in file["companions"]),
        ):
            say(f"  {line}")
        say(f"  defects: {'; '.join(file['defects']) or 'none'}")
    for verdict in ("passed_over", "left_out"):
        for file in found[verdict]:
            say(f"{file['path']}\n  {verdict.replace('_', ' ')}: {file['reason']}")
            for line in (
                *advice_lines(file.get("settings", {})),
                *plan_lines(file.get("plan", {}) | {"open": ()}),
            ):
                say(f"  {line}")
    read, lost, passed = (len(found[verdict]) for verdict in ("inputs", "left_out", "passed_over"))
    say(f"Files: {read} readable, {lost} left out, {passed} passed over.")
    raise typer.Exit(FILE_LEFT_OUT * bool(lost) if read else TwinseaError.exit_status)
