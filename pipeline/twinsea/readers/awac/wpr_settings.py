"""The instrument's settings in a .wpr file.

The file opens with three blocks of configuration: of the hardware, of the head and of the user. Their numbers
are little-endian, and the last 16-bit word of each block is its checksum.
"""

import struct
from dataclasses import dataclass

from twinsea.core.errors import InputError
from twinsea.core.messages import Message, about
from twinsea.parsing.reading import at_byte
from twinsea_kernels import nortek

OPENING_BYTES = 4096
"""How far into the file the configuration is looked for."""

# A block starts with the sync byte, its id, and its length in 16-bit words.
HARDWARE_BLOCK_START = b"\xa5\x05\x18\x00"
_HEAD_BLOCK_START = b"\xa5\x04\x70\x00"
_USER_BLOCK_START = b"\xa5\x00\x00\x01"

# Bytes of the hardware block, and of the head's.
_SERIAL_PREFIX = slice(4, 7)
_HEAD_KILOHERTZ = slice(6, 8)

# Bytes of the user's block.
USER_BLOCK_BYTES = 512
_BEAM_COUNT = 18
_COMMENT = slice(256, 436)
_WAVE_MODE = 436
_CELL_POSITION = slice(438, 440)

_FAST_SAMPLING_BIT = 1  # Of the wave mode: the pressure is sampled at 2 Hz, not at 1 Hz.
_CELL_POSITION_AT_SURFACE = 32767
_USUAL_CELL_SHARE = 0.9
_AQUADOPP_PREFIXES = {b"AQD", b"PRF"}
_SLOW_HEAD_KILOHERTZ = 400
_SLOW_HEAD_RANGING_HZ = 1.5  # By Nortek's data sheet.


@dataclass(frozen=True)
class Settings:
    comment: str
    beam_count: int
    is_aquadopp: bool
    head_kilohertz: int | None
    samples_fast: bool
    cell_share: float
    """The share of the distance to the surface at which the velocities are measured."""

    @property
    def has_surface_tracking(self) -> bool:
        """Aquadopps and four-beam AWACs use the same blocks, with other things where the ranges would be."""
        return not self.is_aquadopp and self.beam_count != 4

    def ranging_rate(self) -> float:
        """The rate of the ranges to the surface in Hz, which is twice that of the pressure."""
        if self.head_kilohertz != _SLOW_HEAD_KILOHERTZ:
            return 4.0 if self.samples_fast else 2.0
        if self.samples_fast:
            raise InputError(
                Message(
                    "it is from a 400 kHz head at the faster setting, whose rate we do not know; "
                    "export it as .wad"
                )
            )
        return _SLOW_HEAD_RANGING_HZ


def read_settings(opening: bytes) -> Settings:
    """The settings, from the file's first `OPENING_BYTES`."""
    user_block = find_user_block(opening)
    if user_block is None:
        cause = Message("its configuration block is cut or damaged, so the sample rate is unknown")
        raise InputError(about(at_byte(272), cause))
    head_start = opening.find(_HEAD_BLOCK_START)
    head_kilohertz = None
    if head_start >= 0:
        head_kilohertz = int.from_bytes(opening[head_start:][_HEAD_KILOHERTZ], "little")
    cell_share = int.from_bytes(user_block[_CELL_POSITION], "little") / _CELL_POSITION_AT_SURFACE
    return Settings(
        comment=user_block[_COMMENT].decode("latin-1"),
        beam_count=user_block[_BEAM_COUNT],
        is_aquadopp=opening[_SERIAL_PREFIX].upper() in _AQUADOPP_PREFIXES,
        head_kilohertz=head_kilohertz,
        samples_fast=samples_fast(user_block),
        cell_share=cell_share or _USUAL_CELL_SHARE,
    )


def find_user_block(opening: bytes) -> bytes | None:
    """The user's block of configuration. None if it is absent or cut, or fails its checksum."""
    start = opening.find(_USER_BLOCK_START, 0, OPENING_BYTES)
    block = opening[start : start + USER_BLOCK_BYTES]
    if start < 0 or len(block) < USER_BLOCK_BYTES:
        return None
    *words, checksum = struct.unpack(f"<{USER_BLOCK_BYTES // 2}H", block)
    return block if (nortek.CHECKSUM_BASE + sum(words)) % 2**16 == checksum else None


def samples_fast(user_block: bytes) -> bool:
    """Whether the faster of the two sample rates is set."""
    return bool(user_block[_WAVE_MODE] & _FAST_SAMPLING_BIT)
