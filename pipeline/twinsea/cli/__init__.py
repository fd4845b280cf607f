"""The `twinsea` command."""

import signal
import sys
from types import FrameType
from typing import Annotated

import typer

from twinsea.cli import compile, design, init, inspect, models, report, run, simulate, workability
from twinsea.cli.terminal import complain, start_logging
from twinsea.core.errors import OUT_OF_MEMORY, TwinseaError
from twinsea.execution.process import set_up_for_command
from twinsea.version import __version__

_KILLED_BY_SIGNAL = 128  # As a shell has it, the exit status is this and the signal's number.

app = typer.Typer(
    help="From wave records to wave systems, weather windows and the site report.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    run.run,
    inspect.inspect,
    init.init,
    simulate.simulate,
    report.report,
    report.plot,
    workability.workability,
    design.design,
    models.models,
    compile.compile,
):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"twinsea {__version__}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    start_logging()


class _Terminated(BaseException):
    """Not an Exception, so that nothing on the way out mistakes it for a fault of one file or station."""


def _terminate(number: int, frame: FrameType | None) -> None:
    signal.signal(number, signal.SIG_DFL)  # A second one ends the process at once.
    raise _Terminated


def main() -> None:
    signal.signal(signal.SIGTERM, _terminate)
    set_up_for_command()
    try:
        app(prog_name="twinsea")
    except TwinseaError as error:
        complain(error)
        sys.exit(error.exit_status)
    except MemoryError:
        complain(OUT_OF_MEMORY)
        sys.exit(TwinseaError.exit_status)
    except _Terminated:
        complain("stopped by SIGTERM; the next run takes up the finished work")
        sys.exit(_KILLED_BY_SIGNAL + signal.SIGTERM)
