"""Vessels' RAO files, each turned from its program's conventions to ours."""

import logging
import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from twinsea.config.operations import RaoAxis
from twinsea.core.errors import ConfigError, InputError
from twinsea.models.vessel import Rao
from twinsea.parsing import workbooks
from twinsea.parsing.source import Head, Source, read_text, stem_of
from twinsea.readers.netcdf import is_netcdf
from twinsea.readers.rao import aqwa, capytaine, long_waves, orcaflex, table, veres, wamit
from twinsea.readers.rao.entries import Stated

_WAMIT_LOGS = (".out", ".out.gz", ".OUT")
_WAMIT_FORCES = re.compile(r"\.[235-9](\.gz)?$")

log = logging.getLogger(__name__)


def read_rao(
    path: str | os.PathLike[str],
    *,
    body: int | None = None,
    length: float | None = None,
    depth: float | None = None,
    axis: RaoAxis | None = None,
) -> Rao:
    """Read a vessel's motions from our table, or a file of OrcaFlex, AQWA, WAMIT, VERES or Capytaine.

    Parameters
    ----------
    path
        The file.
    body
        Which of several bodies or draughts, from 1.
    length
        In m: WAMIT's ULEN, or the unit of length of an AQWA file that states no gravity.
    depth
        The water depth in m that the RAO was computed for, in place of the file's.
    axis
        What column 1 of a WAMIT file holds, where no .out file says.

    Returns
    -------
    Rao
        In our conventions. Its `warnings` say what the file left open, and where it departs from the
        limits of long waves. They are logged too.
    """
    rao = rao_in(Path(path), body=body, length=length, depth=depth, axis=axis)
    for warning in rao.warnings:
        log.warning("%s", warning)
    return rao


def rao_in(
    file: Path, *, body: int | None, length: float | None, depth: float | None, axis: RaoAxis | None
) -> Rao:
    try:
        stated = Stated(length=length, depth=depth, axis=axis)
        rao = _chosen(_bodies(file, stated), body)
    except (InputError, OSError) as error:
        raise ConfigError(f"{file}: {getattr(error, 'strerror', None) or error}") from None
    rao = replace(rao, depth=depth or rao.depth)
    doubts = (*rao.warnings, *long_waves.doubts(rao))
    return replace(rao, warnings=tuple(f"{file.name}: {doubt}" for doubt in doubts))


def _wamit_logs(path: Path) -> list[Path]:
    logs = (path.with_name(stem_of(path.name) + ending) for ending in _WAMIT_LOGS)
    return [file for file in logs if file.is_file()]


def _chosen(bodies: list[Rao], body: int | None) -> Rao:
    number = 1 if body is None else body
    if not 1 <= number <= len(bodies):
        raise InputError(f"it holds the RAOs of {len(bodies)} bodies, so there is no body {number}")
    rao = bodies[number - 1]
    if rao.freq.size < 2 or not np.nansum(np.abs(rao.values)):
        raise InputError("its displacement RAOs are all zero, or have only one period")
    if body is None and len(bodies) > 1:
        return rao.noting(
            f"it holds {len(bodies)} bodies or draughts, and the first is read; rao_body chooses"
        )
    return rao


def _bodies(file: Path, stated: Stated) -> list[Rao]:
    source = _source(file)
    head = Head(source)
    if is_netcdf(head):
        stated.require_unused("Capytaine's NetCDF")
        return capytaine.read(source)
    if workbooks.is_workbook(head):
        stated.require_unused("our table")
        sheets = [text for text in map(_text, workbooks.sheets(source)) if table.is_ours(text)]
        if not sheets:
            raise InputError(f"none of its sheets has the header {table.HEADER}")
        return [table.read(text, stated) for text in sheets]

    text = _text(source)
    if re.search(r"(?m)^\W*VesselTypes\W*:", text):
        stated.require_unused("an OrcaFlex file")
        return orcaflex.read(text)
    if "R.A.O.S-VARIATION" in text:
        stated.require_unused("an AQWA file")
        return aqwa.read(text, stated)
    if table.is_ours(text):
        stated.require_unused("our table")
        return [table.read(text, stated)]
    if "VERES" in text[:300].upper() or file.suffix.lower() == ".re1":
        stated.require_unused("a VERES file")
        return [veres.read(text)]
    if wamit.is_numeric(text):
        if _WAMIT_FORCES.search(file.name):
            raise InputError("by its name it holds WAMIT's forces; the motions are in the .4 file")
        logs = [_text(_source(path)) for path in _wamit_logs(file)]
        return wamit.read(text, logs[0] if logs else "", stated)
    if "WAMIT" in text[:5000]:
        raise InputError("it is WAMIT's log; name the .4 file, and leave this one beside it")
    raise InputError(
        "it holds no displacement RAOs of OrcaFlex, AQWA, WAMIT, VERES or Capytaine, nor has the header "
        + table.HEADER
    )


def _source(file: Path) -> Source:
    return Source(file, file.stat().st_size)


def _text(source: Source) -> str:
    text, is_cut = read_text(source)
    if is_cut:
        raise InputError("its gzip stream is cut short")
    return text
