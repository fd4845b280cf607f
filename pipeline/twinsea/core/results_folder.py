"""The layout of an output folder, and which of its files are ours."""

import contextlib
import json
from pathlib import Path, PurePosixPath

STATE_FOLDER = ".twinsea"
OWNED_LIST = f"{STATE_FOLDER}/outputs.json"
RECORDS, SUMMARY = "records.nc", "summary.json"
DESIGN_FOLDER, PLOT_FOLDER, ANSWER_FOLDER = "design", "plots", "workability"


def owned_names(folder: Path) -> set[str]:
    """The files that runs wrote there, by either of two lists, so that one may be lost."""
    names: set[str] = set()
    for listing in (OWNED_LIST, SUMMARY):
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            content = json.loads((folder / listing).read_bytes())
            if "twinsea_version" in content:
                names.update(name for name in content["outputs"] if _stays_inside(PurePosixPath(name)))
    return names


def _stays_inside(name: PurePosixPath) -> bool:
    return bool(name.parts) and not name.is_absolute() and ".." not in name.parts
