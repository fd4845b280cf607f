"""The binary .wpr file. Blocks are indexed first, then decoded in bulk."""

import struct

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.core.provenance import is_marked_simulated
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import calendar_time, full_year
from twinsea.parsing.reading import Defects, Reading
from twinsea.parsing.source import Head, Source
from twinsea.schema.codes import Basis, DirectionSource, North
from twinsea.schema.parts import Bursts, Motion
from twinsea_kernels import nortek

_HARDWARE, _HEAD, _USER, _PROFILE, _STAGE = 0x05, 0x04, 0x00, 0x20, 0x42
_USER_BYTES = 512
_KNOWN = [_HARDWARE, _HEAD, _USER, _PROFILE, nortek.WAVE_SAMPLE, nortek.WAVE_HEADER, nortek.SUV_SAMPLE]
_OPENING_BYTES = 4096
_LOOK_AHEAD = 128 * 1024
NO_BURSTS = "it holds no wave bursts: only current profiles, or results that the instrument worked out itself"


def is_wpr(head: Head) -> bool:
    if head.raw.startswith(b"\xa5\x05\x18\x00"):
        return True
    return b"\xa5" in head.raw[:_OPENING_BYTES] and _user_block(head.raw) is not None


def read(source: Source, hints: Hints, start: int = 0, stop: int | None = None) -> Reading:
    """Read the bursts whose headers lie from byte `start` to `stop`."""
    opening = source.unpacked(_OPENING_BYTES)[0]
    user = _user_block(opening)
    if user is None:
        raise InputError("byte 272: its configuration block is cut or damaged, so the sample rate is unknown")
    reading = Reading(simulated=is_marked_simulated(user[256:436].decode("latin-1")))
    data, offset = _slice(source, start, source.size if stop is None else stop, reading.defects)
    runs, census, damaged = nortek.index_blocks(data)
    after_damage = runs[runs[:, 3] > 0]
    first = after_damage[0, 0] - after_damage[0, 3] if len(after_damage) else data.size - damaged
    reading.defects.note("damaged or cut bytes skipped", damaged, f"byte {offset + first}")
    reading.defects.note("blocks of other kinds skipped", int(np.delete(census, _KNOWN).sum()))
    is_suv = census[nortek.SUV_SAMPLE] > census[nortek.WAVE_SAMPLE]
    if census[_STAGE] and census[nortek.WAVE_HEADER] and not (is_suv or census[nortek.WAVE_SAMPLE]):
        raise InputError(
            f"byte {offset + runs[runs[:, 1] == _STAGE][0, 0]}: its bursts are stage data (blocks "
            "0x42), which twinsea does not read; export them as .wad with Nortek's software"
        )
    for at in runs[(runs[:, 1] == _USER), 0]:
        if data[at : at + _USER_BYTES].size == _USER_BYTES and data[at + 436] & 1 != user[436] & 1:
            raise InputError(
                f"byte {offset + at}: a second deployment with another sample rate starts;"
                " keep the files apart"
            )

    headers = data[runs[runs[:, 1] == nortek.WAVE_HEADER, :1] + np.arange(24)].astype(np.int64)
    planned = headers[:, 10] + 256 * headers[:, 11]
    room = int(planned.max(initial=0))
    if room * len(headers) > 50 * data.size + 10**7:
        raise InputError(f"byte {offset}: its wave headers promise far more samples than the file can hold")
    pressure, surface = (np.full((len(headers), size), np.nan, np.float32) for size in (room, 2 * room))
    velocity = np.full((len(headers), 3, room), np.nan, np.float32)
    lengths, orphans = nortek.decode_bursts(data, runs, pressure, surface, velocity)
    attitude = (headers[:, 18::2] + 256 * headers[:, 19::2]).astype(np.uint16).view(np.int16) / 10
    tilt = np.hypot(attitude[:, 1], (attitude[:, 2] + 90) % 180 - 90)
    reading.defects.note("samples lost with their burst's header", orphans)
    if _lacks_surface_tracking(opening, user):
        surface[:] = np.nan

    time = _clock(headers[:, 4:10]) - hints.offset
    known = ~np.isnat(time)
    reading.defects.note("bursts with an impossible date", int((~known).sum()))
    if known.any():
        rows = slice(None) if known.all() else known
        rate = _ranging_rate(opening, user)
        motion = (
            Motion(velocity[rows, :2], DirectionSource.VELOCITIES, North.MAGNETIC)
            if is_suv
            else Motion(
                velocity[rows],
                DirectionSource.BEAMS_TRIED_ON_SIMULATIONS_ONLY,
                North.MAGNETIC,
                attitude[rows],
                int.from_bytes(user[438:440], "little") / 32767 or 0.9,
            )
        )
        reading.parts.append(
            Bursts(
                time[rows],
                rate,
                surface[rows],
                2 * lengths[rows],
                Basis.SURFACE_TRACKING,
                pressure[rows],
                2 * planned[rows],
                motion=motion if user[18] == 3 and not _lacks_surface_tracking(opening, user) else None,
                tilt=tilt[rows],
                may_float=bool(is_suv),
            )
        )
    return reading


def _user_block(opening: bytes) -> bytes | None:
    at = opening.find(b"\xa5\x00\x00\x01", 0, _OPENING_BYTES)
    block = opening[at : at + _USER_BYTES]
    if at < 0 or len(block) < _USER_BYTES:
        return None
    *words, checksum = struct.unpack("<256H", block)
    return block if (nortek.CHECKSUM_BASE + sum(words)) % 65536 == checksum else None


def _ranging_rate(opening: bytes, user: bytes) -> float:
    """Twice that of the pressure. By Nortek's data sheet a 400 kHz head ranges at 1.5 Hz."""
    head = opening.find(b"\xa5\x04\x70\x00")
    if head < 0 or int.from_bytes(opening[head + 6 : head + 8], "little") != 400:
        return 4.0 if user[436] & 1 else 2.0
    if user[436] & 1:
        raise InputError(
            "it is from a 400 kHz head at the faster setting, whose rate we do not know; export it as .wad"
        )
    return 1.5


def _lacks_surface_tracking(opening: bytes, user: bytes) -> bool:
    """Aquadopps and four-beam AWACs use the same blocks, with other things where the ranges would be."""
    return opening[4:7].upper() in {b"AQD", b"PRF"} or user[18] == 4


def _slice(source: Source, start: int, stop: int, defects: Defects) -> tuple[Array, int]:
    """From the first header at or after `start` to the first at or after `stop`, so slices tile the file."""
    if source.is_packed():
        content, whole = source.unpacked()
        defects.note("gzip streams cut short", not whole)
        return np.frombuffer(content, np.uint8), 0
    first = _next_header(source, start) if start else 0
    return np.frombuffer(source.read_bytes(first, _next_header(source, stop)), np.uint8), first


def _next_header(source: Source, start: int) -> int:
    for at in range(start, source.size, _LOOK_AHEAD):
        window = np.frombuffer(source.read_bytes(at, at + _LOOK_AHEAD + nortek.HEADER_BYTES), np.uint8)
        if (found := nortek.next_header(window, 0)) < window.size:
            return at + found
    return source.size


def _clock(bcd: Array) -> Array:
    digits = np.where((bcd % 16 < 10) & (bcd < 160), bcd // 16 * 10 + bcd % 16, np.nan)
    minute, second, day, hour, year, month = digits.T
    return calendar_time(full_year(year, first=1990), month, day, hour, minute, second)
