"""Sizes well above real use, beyond which a file is refused before it can exhaust the machine."""

from twinsea.core.errors import InputError
from twinsea.core.messages import Message

LINE_CHARACTERS = 100_000
RECORD_SAMPLES = 2_000_000
BANDS = 4096
UNPACKED_BYTES = 4 * 1024**3
# Packed wave data shrinks up to 30 times, and more only where the file is small.
PACKING_RATIO = 100
UNPACKED_ALLOWANCE = 64 * 1024**2  # Bytes that any file may unpack to, whatever its ratio.
YEARS = (1900, 2199)
LARGEST_VALUE = 1e30  # From here on, a number is a fill value or damage.


def require_at_most(found: float, limit: int, what: str) -> None:
    """Refuse the file if it has more of `what` than the limit."""
    if found > limit:
        raise InputError(
            Message(
                "{what}: {found} is beyond the limit of {limit}",
                what=what,
                found=f"{found:,.0f}",
                limit=f"{limit:,}",
            )
        )


def unpacked_limit(packed_bytes: int) -> int:
    """The most bytes that a file of this size may unpack to."""
    return min(UNPACKED_BYTES, max(UNPACKED_ALLOWANCE, PACKING_RATIO * packed_bytes))
