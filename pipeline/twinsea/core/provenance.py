"""The marks that files carry: simulated or modelled origin, and the version of our stored formats."""

import re
from typing import Any

from twinsea.core.errors import InputError

SIMULATED_MARK = "SIMULATED by twinsea"
SIMULATED_NOTICE = f"{SIMULATED_MARK}: made from simulated records, not from measurements of any site."
MODEL_NOTICE = "MODEL OUTPUT: made from the results of a wave model, not from measurements."
FORMAT_VERSION = 3
_MODEL_WORDS = re.compile(
    r"(?<![A-Z])(?:SWAN|WAM)(?![A-Z]| [A-Z]{4})|(?i:wavewatch|ww3|era-?5|ecmwf|hindcast|"
    r"reanalysis|model output|wave model|agioncmd|mike ?21|nora ?(?:3|10)\b|(?:multiyear|forecast)_wav)"
    r"|后报|再分析|数值模[拟式]"
)


def is_marked_simulated(text: str) -> bool:
    return SIMULATED_MARK.lower() in text.lower()


def is_simulated(records: Any) -> bool:
    return bool(records["simulated"].values.any())


def is_marked_model(text: str) -> bool:
    return bool(_MODEL_WORDS.search(text))


def is_modelled(records: Any) -> bool:
    return "modelled" in records and bool(records["modelled"].values.any())


def origin_of(records: Any) -> str:
    """The word that every table carries where its records are no measurements."""
    return "simulated" if is_simulated(records) else "model output" if is_modelled(records) else ""


NOTICES = {"simulated": SIMULATED_NOTICE, "model output": MODEL_NOTICE}


def check_format_version(found: object, what: str) -> None:
    """Refuse what a later release wrote, rather than misread it."""
    if str(found) not in {str(version) for version in range(1, FORMAT_VERSION + 1)}:
        raise InputError(
            f"{what} has format version {found}; this twinsea reads up to {FORMAT_VERSION}. Upgrade twinsea"
        )
