"""Vessels' RAO files, each turned from its program's conventions to ours."""

import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from twinsea.core.errors import ConfigError, InputError
from twinsea.models.vessel import Rao
from twinsea.parsing.source import Source, read_text
from twinsea.readers.rao import aqwa, orcaflex, table, veres, wamit


def read_rao(path: str | os.PathLike[str], *, body: int | None = None, length: float | None = None) -> Rao:
    """Read our CSV, or a file of OrcaFlex, AQWA, WAMIT or VERES.

    `body` chooses among several bodies or draughts, from 1. `length` is WAMIT's ULEN in metres.
    """
    file = Path(path)
    try:
        bodies = _bodies(file, length)
        if not 1 <= (body or 1) <= len(bodies):
            raise InputError(f"it holds the RAOs of {len(bodies)} bodies, so there is no body {body or 1}")
        rao = bodies[(body or 1) - 1]
        if rao.freq.size < 2 or not np.nansum(np.abs(rao.values)):
            raise InputError("its displacement RAOs are all zero, or have only one period")
    except (InputError, OSError) as error:
        raise ConfigError(f"{file}: {getattr(error, 'strerror', None) or error}") from None
    several = [f"it holds {len(bodies)} bodies or draughts, and the first is read; rao_body chooses"] * (
        len(bodies) > 1 and not body
    )
    return replace(rao, warnings=tuple(f"{file.name}: {doubt}" for doubt in (*several, *rao.warnings)))


def _bodies(file: Path, length: float | None) -> list[Rao]:
    text = _text(file)
    if re.search(r"(?m)^\W*VesselTypes\W*:", text):
        return orcaflex.read(text)
    if "R.A.O.S-VARIATION" in text:
        return aqwa.read(text)
    if "VERES" in text[:300].upper() or file.suffix.lower() == ".re1":
        return [veres.read(text)]
    if table.is_ours(text):
        return [table.read(text)]
    if wamit.is_numeric(text):
        logs = (
            file.with_name(file.name.removesuffix(".gz").rpartition(".")[0] + end)
            for end in (".out", ".out.gz", ".OUT")
        )
        if re.search(r"\.[235-9]$", file.name.removesuffix(".gz")):
            raise InputError("by its name it holds WAMIT's forces; the motions are in the .4 file")
        return wamit.read(text, next((_text(log) for log in logs if log.is_file()), ""), length)
    if "WAMIT" in text[:5000]:
        raise InputError("it is WAMIT's log; name the .4 file, and leave this one beside it")
    raise InputError(
        "it holds no displacement RAOs of OrcaFlex, AQWA, WAMIT or VERES, nor has the header "
        "period,heading,dof,amplitude,phase"
    )


def _text(file: Path) -> str:
    text, cut = read_text(Source(file, file.stat().st_size))
    if cut:
        raise InputError("its gzip stream is cut short")
    return text
