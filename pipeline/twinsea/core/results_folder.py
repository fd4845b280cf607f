"""The layout of an output folder, and which of its files are ours."""

import contextlib
import json
from pathlib import Path, PurePosixPath

RECORDS = "records.nc"
SUMMARY = "summary.json"

LONG_TERM_FOLDER = "long_term"
LONG_TERM = f"{LONG_TERM_FOLDER}/"  # Begins the name of each of its tables.
CORRECTION = f"{LONG_TERM}correction.json"
LONG_SERIES = f"{LONG_TERM}as_read.nc"

# What `twinsea design`, `twinsea plot` and `twinsea workability` add to a finished run.
DESIGN_FOLDER = "design"
PLOT_FOLDER = "plots"
ANSWER_FOLDER = "workability"

STATE_FOLDER = ".twinsea"
CACHE_FOLDER = f"{STATE_FOLDER}/cache"
OWNED_LIST = f"{STATE_FOLDER}/outputs.json"


def owned_names(folder: Path) -> set[str]:
    """The files that runs wrote in the folder, as paths below it. Two files list them, so one may be lost."""
    names: set[str] = set()
    for listing in (OWNED_LIST, SUMMARY):
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            content = json.loads((folder / listing).read_bytes())
            if "twinsea_version" in content:
                names.update(name for name in content["outputs"] if _stays_inside(PurePosixPath(name)))
    return names


def _stays_inside(name: PurePosixPath) -> bool:
    """A run deletes the files that it owns, so a damaged list must not lead out of the folder."""
    return bool(name.parts) and not name.is_absolute() and ".." not in name.parts
