"""The marks that files carry: simulated or modelled origin, and the version of our stored formats."""

import re
from typing import TYPE_CHECKING

from twinsea.core.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

FORMAT_VERSION = 3

SIMULATED_MARK = "SIMULATED by twinsea"
SIMULATED_NOTICE = f"{SIMULATED_MARK}: made from simulated records, not from measurements of any site."
MODEL_NOTICE = "MODEL OUTPUT: made from the results of a wave model, not from measurements."
CORRECTED_NOTICE = "CORRECTED MODEL OUTPUT: a long series, corrected by the site's records; not measurements."

# The origins of a table. That of measurements is empty.
SIMULATED = "simulated"
MODEL_OUTPUT = "model output"
CORRECTED_MODEL_OUTPUT = "corrected model output"
NOTICES = {SIMULATED: SIMULATED_NOTICE, MODEL_OUTPUT: MODEL_NOTICE, CORRECTED_MODEL_OUTPUT: CORRECTED_NOTICE}

_MODEL_WORDS = re.compile(
    # These two count in capitals alone, and not as part of a name such as SWANSEA or SWAN RIVER.
    r"(?<![A-Z])(?:SWAN|WAM)(?![A-Z]| [A-Z]{4})"
    r"|(?i:wavewatch|ww3|era-?5|ecmwf|hindcast|reanalysis|model output|wave model|agioncmd|mike ?21"
    r"|nora ?(?:3|10)\b|(?:multiyear|forecast)_wav)"
    r"|后报|再分析|数值模[拟式]"
)


def is_marked_simulated(text: str) -> bool:
    """Whether a file's title or attributes have the mark that our simulator writes."""
    return SIMULATED_MARK.lower() in text.lower()


def is_marked_model(text: str) -> bool:
    """Whether a file's title or attributes name a wave model or its output."""
    return bool(_MODEL_WORDS.search(text))


def is_simulated(records: "xr.Dataset") -> bool:
    """Whether any record is. A user's own Dataset has no such mark."""
    return "simulated" in records and bool(records["simulated"].values.any())


def is_modelled(records: "xr.Dataset") -> bool:
    """Whether any record comes from a model. Records stored in format 1 have no such mark."""
    return "modelled" in records and bool(records["modelled"].values.any())


def origin_of(records: "xr.Dataset") -> str:
    """The word that every table carries where its records are no measurements; empty for measurements."""
    if is_simulated(records):
        return SIMULATED
    if is_modelled(records):
        return MODEL_OUTPUT
    return ""


def check_format_version(version: object, file_name: str) -> None:
    """Refuse what a later release wrote, rather than misread it."""
    known_versions = [str(number) for number in range(1, FORMAT_VERSION + 1)]
    if str(version) not in known_versions:
        raise InputError(
            f"{file_name} has format version {version}; this twinsea reads up to {FORMAT_VERSION}. "
            "Upgrade twinsea"
        )
