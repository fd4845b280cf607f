"""Give a configuration that has no input its simulated one."""

import hashlib
import logging
from pathlib import Path

from twinsea.config import Config
from twinsea.simulate.deployment import holds_simulation, recipe, simulate, simulate_hindcast

log = logging.getLogger(__name__)


def with_simulated_input(config: Config) -> Config:
    """The configuration with simulated input if it has none. The files are written unless they exist."""
    if config.input.paths or config.simulation.kind == "none":
        return config
    folder = stand_in_folder(config)
    is_written = holds_simulation(folder, config) and any(folder.glob("simulated-*"))
    if not is_written:
        log.info("no input is given, so SIMULATED records are being written to %s", folder)
        simulate(folder, config)
    if config.simulation.hindcast_years and not config.long_term.paths:
        config = config.updated("long_term", paths=(str(simulate_hindcast(folder, config)),))
    return config.updated("input", paths=(str(folder),))


def stand_in_folder(config: Config) -> Path:
    """`data-samples/<name>`, or a folder beside it if that holds something else."""
    folder = Path("data-samples", config.name)
    if holds_simulation(folder, config) or not any(folder.glob("[!.]*")):
        return folder
    digest = hashlib.sha256(recipe(config).encode()).hexdigest()[:8]
    return folder.with_name(f"{config.name}-{digest}")
