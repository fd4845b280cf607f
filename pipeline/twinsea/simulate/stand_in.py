"""Give a configuration that has no input its simulated one."""

import hashlib
import logging
from pathlib import Path

from twinsea.config import Config
from twinsea.simulate.deployment import holds, recipe, simulate

log = logging.getLogger(__name__)


def with_stand_in(config: Config) -> Config:
    if config.input.paths or config.simulation.kind == "none":
        return config
    folder = stand_in_folder(config)
    if not (holds(folder, config) and any(folder.glob("simulated-*"))):
        log.info("no input is given, so SIMULATED records are being written to %s", folder)
        simulate(folder, config)
    return config.updated("input", paths=(str(folder),))


def stand_in_folder(config: Config) -> Path:
    """`data-samples/<name>`, or a folder beside it if that holds something else."""
    folder = Path("data-samples", config.name)
    if holds(folder, config) or not any(folder.glob("[!.]*")):
        return folder
    return folder.with_name(f"{config.name}-{hashlib.sha256(recipe(config).encode()).hexdigest()[:8]}")
