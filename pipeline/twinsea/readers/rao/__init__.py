"""Vessels' RAO files, each turned from its program's conventions to ours.

A doubt is a warning that an RAO may have been misread.
"""

import logging
import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from twinsea.config.operations import RaoAxis, located_rao
from twinsea.core.errors import ConfigError, InputError
from twinsea.core.messages import Message, about
from twinsea.models.vessel import Rao
from twinsea.parsing import workbooks
from twinsea.parsing.source import Head, Source, read_text, stem_of
from twinsea.readers.netcdf import is_netcdf
from twinsea.readers.rao import aqwa, capytaine, long_waves, orcaflex, table, table_cells, veres, wamit
from twinsea.readers.rao.entries import RaoSettings

_WAMIT_LOG_ENDINGS = (".out", ".out.gz", ".OUT")
_WAMIT_FORCES_ENDING = re.compile(r"\.[235-9](\.gz)?$")
# How far into a file the name of its program is looked for.
_VERES_NAME_CHARACTERS = 300
_WAMIT_NAME_CHARACTERS = 5000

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

    An RAO (response amplitude operator) is the motion in a regular wave of 1 m amplitude. The format is
    recognised from the file's content, and its units, signs and headings are turned into ours.

    Parameters
    ----------
    path
        The file. Our table has the columns `period` (s), `heading` (degrees clockwise from the bow, where
        the waves come from), `dof`, `amplitude` (m/m or deg/m) and `phase` (degrees), unless its header
        states other units. For WAMIT, name the .4 file, and leave the .out file beside it.
        "example-barge.csv" is an invented barge that is installed with twinsea.
    body
        Which of several bodies or draughts, from 1. By default the first, with a warning if there are more.
    length
        In m: WAMIT's ULEN, or the unit of length of an AQWA file that states no gravity.
    depth
        The water depth in m that the RAO was computed for, in place of the file's.
    axis
        What column 1 of a WAMIT file holds, where no .out file says: "period", "rad/s", "Hz",
        "deep_wavenumber" or "wavenumber".

    Returns
    -------
    Rao
        Complex `values` in m or radians, with phases that lead, by `freq` (Hz), `heading` (degrees) and
        motion (surge, sway, heave, roll, pitch and yaw). Its `warnings` say what the file left open, and
        where it departs from the limits of long waves. They are logged too.

    Raises
    ------
    ConfigError
        If the file is absent, damaged or in no known format, if it leaves open what only `length`, `depth`
        or `axis` can settle, or if an argument does not fit it.

    Examples
    --------
    A vessel that follows a wave of 20 s, and heaves half as much in one of 5 s:

    >>> from pathlib import Path
    >>> import twinsea
    >>> lines = ["period,heading,dof,amplitude,phase"]
    >>> for heading in range(0, 360, 30):
    ...     lines += [f"20,{heading},heave,1.0,0", f"5,{heading},heave,0.5,0"]
    >>> _ = Path("vessel.csv").write_text("\\n".join(lines))
    >>> rao = twinsea.read_rao("vessel.csv")
    >>> rao.freq.tolist()
    [0.05, 0.2]
    >>> head_sea, heave = 0, 2
    >>> abs(rao.values[:, head_sea, heave]).tolist()
    [1.0, 0.5]
    """
    rao = read_rao_without_logging(located_rao(Path(path)), body=body, length=length, depth=depth, axis=axis)
    for warning in rao.warnings:
        log.warning("%s", warning)
    return rao


def read_rao_without_logging(
    file: Path, *, body: int | None, length: float | None, depth: float | None, axis: RaoAxis | None
) -> Rao:
    """Read a vessel's RAO file in our conventions. Warnings are returned in the RAO, and not logged."""
    try:
        settings = RaoSettings(length=length, depth=depth, axis=axis)
        rao = _choose_body(_read_bodies(file, settings), body)
    except (InputError, OSError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ConfigError(f"{file}: {cause}") from None
    rao = replace(rao, depth=depth or rao.depth)
    doubts = (*rao.warnings, *long_waves.doubts(rao))
    return replace(rao, warnings=tuple(about(file.name, doubt) for doubt in doubts))


def _choose_body(bodies: list[Rao], body: int | None) -> Rao:
    """The RAO of the body with this number, from 1, or else of the first."""
    number = 1 if body is None else body
    if not 1 <= number <= len(bodies):
        raise InputError(f"it holds the RAOs of {len(bodies)} bodies, so there is no body {number}")
    rao = bodies[number - 1]
    if rao.freq.size < 2 or not np.nansum(np.abs(rao.values)):
        raise InputError("its displacement RAOs are all zero, or have only one period")
    if body is None and len(bodies) > 1:
        return rao.with_warnings(
            Message(
                "it holds {count} bodies or draughts, and the first is read; rao_body chooses",
                count=len(bodies),
            )
        )
    return rao


def _read_bodies(file: Path, settings: RaoSettings) -> list[Rao]:
    """An RAO for each body or draught in the file."""
    source = _source(file)
    head = Head(source)
    if is_netcdf(head):
        settings.refuse_axis("Capytaine's NetCDF")
        return capytaine.read(source)
    if workbooks.is_workbook(head):
        settings.refuse_axis("our table")
        sheets = [text for text in map(_whole_text, workbooks.sheets(source)) if table_cells.has_header(text)]
        if not sheets:
            raise InputError(f"none of its sheets has the header {table.HEADER}")
        return [table.read(text, settings) for text in sheets]
    return _bodies_in_text(_whole_text(source), file, settings)


def _bodies_in_text(text: str, file: Path, settings: RaoSettings) -> list[Rao]:
    """An RAO for each body or draught, by the reader of the first format that the text fits."""
    if re.search(r"(?m)^\W*VesselTypes\W*:", text):
        settings.refuse_axis("an OrcaFlex file")
        return orcaflex.read(text)
    if "R.A.O.S-VARIATION" in text:
        settings.refuse_axis("an AQWA file")
        return aqwa.read(text, settings)
    if table_cells.has_header(text):
        settings.refuse_axis("our table")
        return [table.read(text, settings)]
    if "VERES" in text[:_VERES_NAME_CHARACTERS].upper() or file.suffix.lower() == ".re1":
        settings.refuse_axis("a VERES file")
        return [veres.read(text)]
    if wamit.is_numeric(text):
        if _WAMIT_FORCES_ENDING.search(file.name):
            raise InputError("by its name it holds WAMIT's forces; the motions are in the .4 file")
        return wamit.read(text, _wamit_log_text(file), settings)
    if "WAMIT" in text[:_WAMIT_NAME_CHARACTERS]:
        raise InputError("it is WAMIT's log; name the .4 file, and leave this one beside it")
    raise InputError(
        "it holds no displacement RAOs of OrcaFlex, AQWA, WAMIT, VERES or Capytaine, nor has the header "
        + table.HEADER
    )


def _wamit_log_text(file: Path) -> str:
    """The text of the .out file beside a .4 file, or an empty text if there is none."""
    for ending in _WAMIT_LOG_ENDINGS:
        log_file = file.with_name(stem_of(file.name) + ending)
        if log_file.is_file():
            return _whole_text(_source(log_file))
    return ""


def _source(file: Path) -> Source:
    return Source(file, file.stat().st_size)


def _whole_text(source: Source) -> str:
    text, is_cut = read_text(source)
    if is_cut:
        raise InputError("its gzip stream is cut short")
    return text
