"""What the user sees: a progress bar on a terminal, plain log lines elsewhere, and tables."""

import contextlib
import io
import logging
import re
import sys
import time
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from twinsea.execution.runner import Progress

_SECONDS_BETWEEN_LINES = 10
_MOST_REDRAWS = 100  # Of the bar, in one stage.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")

log = logging.getLogger("twinsea")


def say(text: object = "") -> None:
    print(_as_text(text), flush=True)


def complain(text: object) -> None:
    print(_as_text(f"twinsea: error: {text}"), file=sys.stderr)


def _as_text(text: object) -> str:
    """Names from files must not steer the terminal."""
    return _CONTROL.sub("\ufffd", str(text))


class _LogLines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        stamp = "" if sys.stderr.isatty() else time.strftime("%Y-%m-%d %H:%M:%S ")
        level = "warning: " if record.levelno >= logging.WARNING else ""
        with contextlib.suppress(OSError):  # A full log file is no reason to lose the run.
            print(_as_text(f"{stamp}{level}{record.getMessage()}"), file=sys.stderr)


def start_logging() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    log.handlers = [_LogLines()]
    log.propagate = False
    log.setLevel(logging.INFO)


@contextlib.contextmanager
def progress_display() -> Iterator["Progress"]:
    if not sys.stderr.isatty():
        yield _ProgressLines()
        return
    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.TextColumn("{task.description:<18}"),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeElapsedColumn(),
    )
    # It is redrawn as tasks finish. A thread to redraw it would keep the command from forking.
    options: dict[str, Any] = {"transient": True, "redirect_stdout": False, "auto_refresh": False}
    with bars.Progress(*columns, console=Console(stderr=True), **options) as bar:
        task = bar.add_task("starting", total=None)

        def show(stage: str, done: int, total: int) -> None:
            starts_a_percent = done * _MOST_REDRAWS // total != (done - 1) * _MOST_REDRAWS // total
            bar.update(task, description=stage, completed=done, total=total, refresh=starts_a_percent)

        yield show


class _ProgressLines:
    """A line as each stage begins, and another now and then while it lasts."""

    def __init__(self) -> None:
        self._last_line = time.monotonic()

    def __call__(self, stage: str, done: int, total: int) -> None:
        is_due = time.monotonic() - self._last_line > _SECONDS_BETWEEN_LINES
        if done == 0 and total > 1:
            log.info("%s: %d tasks", stage, total)
        elif done == 0:
            log.info("%s", stage)
        elif is_due and done < total:
            log.info("%s: %d of %d done", stage, done, total)
        else:
            return
        self._last_line = time.monotonic()


def say_table(rows: Sequence[Sequence[str]]) -> None:
    """Print rows of cells in columns: the first aligned to the left, the others to the right."""
    label_width, *widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for label, *cells in rows:
        aligned = [cell.rjust(width) for cell, width in zip(cells, widths, strict=True)]
        say("  ".join([label.ljust(label_width), *aligned]))
