"""Real measurements and expected results. Not ours to distribute, they lie outside the project."""

import os
from pathlib import Path

import pytest

PROJECT = Path(__file__).resolve().parents[2]
REFERENCE = Path(os.environ.get("TWINSEA_REFERENCE", PROJECT.parent / "shared"))
DATA = REFERENCE / "data"
YEARS = ("46042w1996", "41013w2020")


def real(name, folder=DATA):
    if not (folder / name).exists():
        pytest.skip(f"needs the real file {name}; TWINSEA_REFERENCE names the folder that holds them")
    return folder / name
