"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="SECTION.KEY=VALUE", help="Change a setting. May be repeated."),
]
Paths = Annotated[list[str], typer.Argument(metavar="PATH...", help="Files, folders or patterns.")]
FinishedRun = Annotated[Path, typer.Argument(metavar="DIR", help="The output folder of a run.")]
