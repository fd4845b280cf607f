"""Sizes well above real use, beyond which a file is refused before it can exhaust the machine."""

from twinsea.core.errors import InputError

LINE_CHARACTERS = 100_000
RECORD_SAMPLES = 2_000_000
BANDS = 4096
UNPACKED_BYTES = 4 * 1024**3
# Packed wave data shrinks up to 30 times, and more only where the file is small.
PACKING_RATIO, UNPACKED_ALLOWANCE = 100, 64 * 1024**2
YEARS = (1900, 2199)


def require_at_most(found: float, limit: int, what: str) -> None:
    if found > limit:
        raise InputError(f"{what}: {found:,.0f} is beyond the limit of {limit:,}")


def unpacked_limit(packed_bytes: int) -> int:
    return min(UNPACKED_BYTES, max(UNPACKED_ALLOWANCE, PACKING_RATIO * packed_bytes))
