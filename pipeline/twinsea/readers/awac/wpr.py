"""The AWAC's binary .wpr file.

It is a chain of blocks, each with a sync byte, an id and a checksum. After the configuration, a burst is one
wave header followed by a block for each sample, and current profiles lie between the bursts. The blocks are
indexed first, and then decoded in bulk.
"""

from typing import NamedTuple

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.core.messages import Message, about
from twinsea.core.provenance import is_marked_simulated
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import calendar_time, full_year
from twinsea.parsing.reading import Defects, Reading, at_byte
from twinsea.parsing.source import Head, Source
from twinsea.readers.awac.wpr_settings import (
    HARDWARE_BLOCK_START,
    OPENING_BYTES,
    USER_BLOCK_BYTES,
    Settings,
    find_user_block,
    read_settings,
    samples_fast,
)
from twinsea.schema.codes import Basis, DirectionSource, North
from twinsea.schema.parts import Bursts, Motion
from twinsea_kernels import nortek

NO_BURSTS = Message(
    "it holds no wave bursts: only current profiles, or results that the instrument worked out itself"
)

# The ids of blocks. Those of wave headers and samples are in `nortek`.
_HARDWARE = 0x05
_HEAD = 0x04
_USER = 0x00
_PROFILE = 0x20
_STAGE = 0x42
_EXPECTED_IDS = [_HARDWARE, _HEAD, _USER, _PROFILE, nortek.WAVE_SAMPLE, nortek.WAVE_HEADER, nortek.SUV_SAMPLE]

# Bytes of a wave header.
_CLOCK = slice(4, 10)
_SAMPLE_COUNT = slice(10, 12)
_HEADING_PITCH_ROLL = slice(18, 24)
_USED_HEADER_BYTES = 24
_COUNTS_PER_DEGREE = 10
_FIRST_YEAR = 1990  # The clock has two digits for the year.

_SLANTED_BEAMS = 3
_HEADER_SEARCH_BYTES = 128 * 1024
# The most samples that headers may promise, so that damaged ones cannot take all the memory.
_MOST_SAMPLES_PER_BYTE = 50
_SAMPLES_ALWAYS_ALLOWED = 10**7


class _Blocks(NamedTuple):
    """A slice of the file, with the index of its valid blocks."""

    data: Array
    first_byte: int
    """Where `data` starts in the file."""
    runs: Array
    """A row for each run of like blocks: offset in `data`, id, number of blocks, and damaged bytes before."""
    count_by_id: Array

    def offsets_of(self, block_id: int) -> Array:
        """Where the runs of blocks with this id start in `data`."""
        offsets, ids, _, _ = self.runs.T
        return np.asarray(offsets[ids == block_id])

    @property
    def is_suv(self) -> bool:
        """Whether it was recorded in SUV mode, in which the velocities are east, north and up."""
        return bool(self.count_by_id[nortek.SUV_SAMPLE] > self.count_by_id[nortek.WAVE_SAMPLE])


class _WaveHeaders(NamedTuple):
    """What the headers say, by burst."""

    local_time: Array
    planned_samples: Array
    attitude: Array
    """Heading, pitch and roll in degrees."""


class _Samples(NamedTuple):
    """Float32 by burst and sample, with NaN after the end of each burst."""

    pressure: Array
    surface: Array
    """Two ranges for each sample of the pressure."""
    velocity: Array
    """By burst, beam and sample."""
    lengths: Array
    """The number of samples of the pressure in each burst."""


def is_wpr(head: Head) -> bool:
    return head.raw.startswith(HARDWARE_BLOCK_START) or find_user_block(head.raw) is not None


def read(source: Source, hints: Hints, start: int = 0, stop: int | None = None) -> Reading:
    """Read the bursts whose headers lie from byte `start` to `stop`."""
    opening, _ = source.unpacked(OPENING_BYTES)
    settings = read_settings(opening)
    reading = Reading(simulated=is_marked_simulated(settings.comment))
    data, first_byte = _read_slice(source, start, source.size if stop is None else stop, reading.defects)
    blocks = _index_blocks(data, first_byte, reading.defects)
    _refuse_stage_data(blocks)
    _require_one_sample_rate(blocks, settings)

    headers = _decode_headers(blocks)
    samples = _decode_samples(blocks, headers, reading.defects)
    if not settings.has_surface_tracking:
        samples.surface[:] = np.nan

    time = headers.local_time - hints.offset
    is_dated = ~np.isnat(time)
    reading.defects.note(Message("bursts with an impossible date"), int((~is_dated).sum()))
    if not is_dated.any():
        return reading
    rows = slice(None) if is_dated.all() else is_dated  # A slice spares a copy of the samples.
    bursts = Bursts(
        time=time[rows],
        rate=settings.ranging_rate(),
        surface=samples.surface[rows],
        lengths=2 * samples.lengths[rows],
        basis=Basis.SURFACE_TRACKING,
        pressure=samples.pressure[rows],
        planned=2 * headers.planned_samples[rows],
        motion=_motion(samples.velocity[rows], headers.attitude[rows], settings, is_suv=blocks.is_suv),
        tilt=_tilt(headers.attitude)[rows],
        may_float=blocks.is_suv,
    )
    reading.parts.append(bursts)
    return reading


def _read_slice(source: Source, start: int, stop: int, defects: Defects) -> tuple[Array, int]:
    """The bytes of a slice, and where they start in the file. A compressed file is read whole.

    A slice runs from the first wave header at or after `start` to the first at or after `stop`, so that
    slices neither overlap nor split a burst.
    """
    if source.is_packed():
        content, is_whole = source.unpacked()
        defects.note(Message("gzip streams cut short"), not is_whole)
        return np.frombuffer(content, np.uint8), 0
    first_byte = _next_header(source, start) if start else 0
    content = source.read_bytes(first_byte, _next_header(source, stop))
    return np.frombuffer(content, np.uint8), first_byte


def _next_header(source: Source, start: int) -> int:
    """The offset of the first wave header from `start` on, or the file's size if there is none."""
    for window_start in range(start, source.size, _HEADER_SEARCH_BYTES):
        window_stop = window_start + _HEADER_SEARCH_BYTES + nortek.HEADER_BYTES
        window = np.frombuffer(source.read_bytes(window_start, window_stop), np.uint8)
        offset = nortek.next_header(window, 0)
        if offset < window.size:
            return window_start + offset
    return source.size


def _index_blocks(data: Array, first_byte: int, defects: Defects) -> _Blocks:
    """Find the valid blocks, and note the bytes and the blocks that are skipped.

    The notes are added to `defects`.
    """
    runs, count_by_id, damaged_bytes = nortek.index_blocks(data)
    offsets, _, _, damaged_before = runs.T
    damage_starts = (offsets - damaged_before)[damaged_before > 0]
    # Damage that no block follows is at the end.
    first_damage = damage_starts[0] if damage_starts.size else data.size - damaged_bytes
    defects.note(Message("damaged or cut bytes skipped"), damaged_bytes, at_byte(first_byte + first_damage))
    defects.note(Message("blocks of other kinds skipped"), int(np.delete(count_by_id, _EXPECTED_IDS).sum()))
    return _Blocks(data, first_byte, runs, count_by_id)


def _refuse_stage_data(blocks: _Blocks) -> None:
    counts = blocks.count_by_id
    has_samples = counts[nortek.WAVE_SAMPLE] or counts[nortek.SUV_SAMPLE]
    if counts[_STAGE] and counts[nortek.WAVE_HEADER] and not has_samples:
        cause = Message(
            "its bursts are stage data (blocks 0x42), which twinsea does not read; "
            "export them as .wad with Nortek's software"
        )
        raise InputError(about(at_byte(blocks.first_byte + blocks.offsets_of(_STAGE)[0]), cause))


def _require_one_sample_rate(blocks: _Blocks, settings: Settings) -> None:
    for offset in blocks.offsets_of(_USER):
        user_block = blocks.data[offset : offset + USER_BLOCK_BYTES].tobytes()
        if len(user_block) == USER_BLOCK_BYTES and samples_fast(user_block) != settings.samples_fast:
            cause = Message("a second deployment with another sample rate starts; keep the files apart")
            raise InputError(about(at_byte(blocks.first_byte + offset), cause))


def _decode_headers(blocks: _Blocks) -> _WaveHeaders:
    offsets = blocks.offsets_of(nortek.WAVE_HEADER)
    header_bytes = blocks.data[offsets[:, None] + np.arange(_USED_HEADER_BYTES)].astype(np.int64)
    signed_attitude = _words(header_bytes[:, _HEADING_PITCH_ROLL]).astype(np.uint16).view(np.int16)
    return _WaveHeaders(
        local_time=_decode_clock(header_bytes[:, _CLOCK]),
        planned_samples=_words(header_bytes[:, _SAMPLE_COUNT])[:, 0],
        attitude=signed_attitude / _COUNTS_PER_DEGREE,
    )


def _words(byte_columns: Array) -> Array:
    """The unsigned, little-endian 16-bit word of each pair of columns."""
    return np.asarray(byte_columns[:, 0::2] + 256 * byte_columns[:, 1::2])


def _decode_clock(clock_bytes: Array) -> Array:
    """Times from rows of six bytes in binary-coded decimal. NaT where a digit is above 9."""
    tens, ones = np.divmod(clock_bytes, 16)
    numbers = np.where((tens < 10) & (ones < 10), tens * 10 + ones, np.nan)
    minute, second, day, hour, year, month = numbers.T
    return calendar_time(full_year(year, first=_FIRST_YEAR), month, day, hour, minute, second)


def _decode_samples(blocks: _Blocks, headers: _WaveHeaders, defects: Defects) -> _Samples:
    burst_count = len(headers.planned_samples)
    longest = int(headers.planned_samples.max(initial=0))
    if longest * burst_count > _MOST_SAMPLES_PER_BYTE * blocks.data.size + _SAMPLES_ALWAYS_ALLOWED:
        cause = Message("its wave headers promise far more samples than the file can hold")
        raise InputError(about(at_byte(blocks.first_byte), cause))
    pressure = np.full((burst_count, longest), np.nan, np.float32)
    surface = np.full((burst_count, 2 * longest), np.nan, np.float32)
    velocity = np.full((burst_count, _SLANTED_BEAMS, longest), np.nan, np.float32)
    lengths, lost_count = nortek.decode_bursts(blocks.data, blocks.runs, pressure, surface, velocity)
    defects.note(Message("samples lost with their burst's header"), lost_count)
    return _Samples(pressure, surface, velocity, lengths)


def _motion(velocity: Array, attitude: Array, settings: Settings, *, is_suv: bool) -> Motion | None:
    """The velocities that give directions. Only an AWAC with three slanted beams has them."""
    if settings.beam_count != _SLANTED_BEAMS or not settings.has_surface_tracking:
        return None
    if is_suv:
        east_and_north = velocity[:, :2]
        return Motion(east_and_north, DirectionSource.VELOCITIES, North.MAGNETIC)
    return Motion(
        velocity,
        DirectionSource.BEAMS_TRIED_ON_SIMULATIONS_ONLY,
        North.MAGNETIC,
        attitude,
        settings.cell_share,
    )


def _tilt(attitude: Array) -> Array:
    """How far the instrument leans in each burst, in degrees. A roll of 180° counts as none."""
    _, pitch, roll = attitude.T
    return np.asarray(np.hypot(pitch, (roll + 90) % 180 - 90))
