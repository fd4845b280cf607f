"""Our own CSV: period, heading, dof, amplitude and phase, already in our convention."""

import re

import numpy as np

from twinsea.config.operations import MOTIONS
from twinsea.core.errors import InputError
from twinsea.models.vessel import Rao
from twinsea.parsing.source import spaced
from twinsea.readers.rao.entries import DEGREES, gathered, numbers

_COLUMNS = ("period", "heading", "dof", "amplitude", "phase")
_OUR_UNITS = re.compile(r"(?i)(?:(?<=period) ?[(\[]s|(?:(?<=heading)|(?<=phase)) ?[(\[](?:°|deg\w*))[)\]]")
_HEADER = re.compile(rf"(?im)^(?:[^\w\n]*(?:{'|'.join(_COLUMNS)})){{5}}[^\w\n]*$")


def is_ours(text: str) -> bool:
    return bool(_HEADER.search(_OUR_UNITS.sub("", text[:20000])))


def read(text: str) -> Rao:
    text = _OUR_UNITS.sub("", text)
    header = _HEADER.search(text)
    assert header
    names, rows = re.findall(r"[a-z]+", header[0].lower()), []
    if set(names) != {*_COLUMNS}:
        raise InputError(f"its header must name each of {', '.join(_COLUMNS)}")
    for number, line in enumerate(
        spaced(text[header.end() :]).lower().split("\n"), text.count("\n", 0, header.end()) + 1
    ):
        if line.strip() and not line.lstrip().startswith("#"):
            cells = dict(zip(names, line.split(), strict=False))
            if len(line.split()) != 5 or cells["dof"] not in MOTIONS:
                raise InputError(f"line {number}: expected five cells, with a dof among {', '.join(MOTIONS)}")
            cells["dof"] = str(MOTIONS.index(cells["dof"]))
            rows.append(numbers(" ".join(cells[name] for name in _COLUMNS), number, 5))
            if rows[-1][0] <= 0 or rows[-1][3] < 0:
                raise InputError(f"line {number}: a period must be positive, and an amplitude not negative")
    period, heading, motion, amplitude, phase = np.array(rows).reshape(-1, 5).T
    motion = motion.astype(int)
    return gathered(1 / period, heading, motion, amplitude * DEGREES[motion] * np.exp(1j * np.radians(phase)))
