"""The marks that files carry: simulated origin, and the version of our stored formats."""

from typing import Any

from twinsea.core.errors import InputError

SIMULATED_MARK = "SIMULATED by twinsea"
SIMULATED_NOTICE = f"{SIMULATED_MARK}: made from simulated records, not from measurements of any site."
FORMAT_VERSION = 1


def is_marked_simulated(text: str) -> bool:
    return SIMULATED_MARK.lower() in text.lower()


def is_simulated(records: Any) -> bool:
    return bool(records["simulated"].values.any())


def check_format_version(found: object, what: str) -> None:
    """Refuse what a later release wrote, rather than misread it."""
    if str(found) not in {str(version) for version in range(1, FORMAT_VERSION + 1)}:
        raise InputError(
            f"{what} has format version {found}; this twinsea reads up to {FORMAT_VERSION}. Upgrade twinsea"
        )
