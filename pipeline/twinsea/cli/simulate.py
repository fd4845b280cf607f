"""`twinsea simulate`."""

from pathlib import Path
from typing import Annotated

import typer

from twinsea.cli.options import Overrides
from twinsea.cli.terminal import say


def simulate(
    config: Annotated[
        str, typer.Argument(help="A configuration with a `simulation` section.")
    ] = "jiangsu2018.yaml",
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="By default data-samples/<name>.")] = None,
    days: Annotated[float | None, typer.Option(help="Length; short for --set simulation.days=...")] = None,
    seed: Annotated[int | None, typer.Option(help="The same seed gives the same files.")] = None,
    overrides: Overrides = None,
) -> None:
    """Write simulated records, with their true parameters in truth.csv."""
    from twinsea.config import load_config
    from twinsea.simulate import deployment
    from twinsea.simulate.stand_in import stand_in_folder

    shortcuts = []
    if days is not None:
        shortcuts.append(f"simulation.days={days}")
    if seed is not None:
        shortcuts.append(f"simulation.seed={seed}")
    settings = load_config(config, overrides=[*shortcuts, *(overrides or ())])
    folder = out or stand_in_folder(settings)
    deployment.simulate(folder, settings)
    say(f"SIMULATED records are in {folder}, with their true parameters in truth.csv.")
    if settings.simulation.hindcast_years:
        say(f"A SIMULATED hindcast is in {deployment.simulate_hindcast(folder, settings)}.")
