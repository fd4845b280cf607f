"""`twinsea inspect`."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Any

import typer

from twinsea.cli.options import Overrides
from twinsea.cli.plan_table import advice_lines, column_lines, question_lines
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
    from twinsea.ingest.survey import survey

    files = survey(load_config(config, inputs=paths or (), overrides=overrides or ()))
    for file in files["inputs"]:
        _say_file(file["path"], _about_input(file))
    for file in files["passed_over"]:
        _say_file(file["path"], [f"passed over: {file['reason']}"])
    for file in files["left_out"]:
        _say_file(file["path"], _about_left_out(file))
    say(
        f"Files: {len(files['inputs'])} readable, {len(files['left_out'])} left out, "
        f"{len(files['passed_over'])} passed over."
    )
    if not files["inputs"]:
        raise typer.Exit(TwinseaError.exit_status)
    if files["left_out"]:
        raise typer.Exit(FILE_LEFT_OUT)


def _say_file(path: str, lines: Iterable[str]) -> None:
    say(path)
    for line in lines:
        say(f"  {line}")


def _about_input(file: dict[str, Any]) -> Iterator[str]:
    from twinsea.ingest.survey import how_read

    kind = [file["format"]]
    if file["simulated"]:
        kind.append("SIMULATED")
    if file["modelled"]:
        kind.append("MODEL OUTPUT")
    yield ", ".join(kind)
    if file["records"]:
        yield f"records: {file['records']}, {file['first']} to {file['last']}"
    else:
        yield "records: 0"
    yield from file["facts"]
    if file["weather_rows"]:
        yield f"rows of wind or current: {file['weather_rows']}"
    yield from how_read(file["plan"])
    yield from column_lines(file["plan"])
    yield from question_lines(file["plan"])
    for companion in file["companions"]:
        yield f"read with {companion['path']}"
    yield f"defects: {'; '.join(file['defects']) or 'none'}"


def _about_left_out(file: dict[str, Any]) -> Iterator[str]:
    yield f"left out: {file['reason']}"
    yield from advice_lines(file.get("settings", {}))
    yield from column_lines(file["plan"])
