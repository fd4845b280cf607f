"""The framing of Nortek's binary records: find the valid blocks, then decode the wave samples.

Throughout, `data` is a flat array of the file's bytes.
"""

import numpy as np

from twinsea_kernels.compiling import Floats, Ints, helper, kernel

SYNC = 0xA5
# The ids of blocks.
WAVE_SAMPLE = 0x30
WAVE_HEADER = 0x31
SUV_SAMPLE = 0x36

SAMPLE_BYTES = 24
HEADER_BYTES = 60
_SHORTEST_BLOCK = 6  # Sync byte, id, length and checksum.
CHECKSUM_BASE = 0xB58C
_USUAL_BLOCK = 8192  # A longer one must end where another starts, which bounds the work for a false length.

# Byte offsets within a wave header, and within a sample.
SAMPLE_COUNT_AT = 10
PRESSURE_AT = 4
FIRST_RANGE_AT = 6
VELOCITIES_AT = 10
SECOND_RANGE_AT = 16


@helper
def _word(data: Ints, at: int) -> int:
    """The little-endian 16-bit word at byte `at`."""
    # An unsigned index spares numba's check for negative ones, which halved the speed.
    return int(data[np.uint64(at)]) | int(data[np.uint64(at + 1)]) << 8


@helper
def _has_valid_checksum(data: Ints, at: int, size: int) -> bool:
    total = CHECKSUM_BASE
    for word in range(size // 2 - 1):
        total += _word(data, at + 2 * word)
    return total & 0xFFFF == _word(data, at + size - 2)


@helper
def _block_size(data: Ints, at: int) -> int:
    """Length of the valid block at `at`, or 0."""
    if data[at] != SYNC or at + _SHORTEST_BLOCK > data.size:
        return 0
    kind = data[at + 1]
    size = SAMPLE_BYTES if kind == SUV_SAMPLE else 2 * _word(data, at + 2)
    if size < _SHORTEST_BLOCK or at + size > data.size:
        return 0
    if size > _USUAL_BLOCK and at + size < data.size and data[at + size] != SYNC:
        return 0
    if kind in (WAVE_SAMPLE, SUV_SAMPLE):
        return SAMPLE_BYTES if size == SAMPLE_BYTES and _has_valid_checksum(data, at, SAMPLE_BYTES) else 0
    if kind == WAVE_HEADER and size != HEADER_BYTES:
        return 0
    return size if _has_valid_checksum(data, at, size) else 0


@kernel
def next_header(data: Ints, start: int) -> int:
    """Offset of the first valid wave header from `start` on, or the length of `data`."""
    for at in range(start, data.size - 1):
        if data[at] == SYNC and data[at + 1] == WAVE_HEADER and _block_size(data, at):
            return at
    return int(data.size)


@kernel
def index_blocks(data: Ints) -> tuple[Ints, Ints, int]:
    """Return the runs of valid blocks, the count of blocks by id, and the bytes that belong to none.

    A run is a row of offset, id, number of blocks, and damaged bytes just before it.
    """
    runs = np.empty((256, 4), np.int64)
    blocks_by_id = np.zeros(256, np.int64)
    at = count = damaged = total_damaged = 0
    while at < data.size:
        size = _block_size(data, at)
        if not size:
            at += 1
            damaged += 1
            total_damaged += 1
            continue
        kind = data[at + 1]
        blocks = 1
        if kind in (WAVE_SAMPLE, SUV_SAMPLE):
            opening = _word(data, at)  # The sync byte and the id.
            following = at + SAMPLE_BYTES
            while (
                following + SAMPLE_BYTES <= data.size
                and _word(data, following) == opening
                and _has_valid_checksum(data, following, SAMPLE_BYTES)
            ):
                blocks += 1
                following += SAMPLE_BYTES
        if count == len(runs):
            runs = np.concatenate((runs, runs))  # Doubles the room.
        runs[count, 0] = at
        runs[count, 1] = kind
        runs[count, 2] = blocks
        runs[count, 3] = damaged
        blocks_by_id[kind] += blocks
        at += size * blocks
        count += 1
        damaged = 0
    return runs[:count], blocks_by_id, total_damaged


@kernel
def decode_bursts(
    data: Ints, runs: Ints, pressure: Floats, surface: Floats, velocity: Floats
) -> tuple[Ints, int]:
    """For each burst fill `pressure` (dbar), `surface` (m, at twice the rate) and three `velocity` (m/s).

    Damaged samples keep their place in time, as NaN. Returns the length of each burst, and the
    number of samples that belong to no header.
    """
    lengths = np.zeros(len(pressure), np.int64)
    burst = -1
    promised = 0  # Samples, by the burst's header.
    filled = 0
    orphans = 0
    for run in range(len(runs)):
        at = runs[run, 0]
        kind = runs[run, 1]
        blocks = runs[run, 2]
        damaged = runs[run, 3]
        if kind == WAVE_HEADER:
            burst += 1
            promised = _word(data, at + SAMPLE_COUNT_AT)
            filled = 0
            continue
        filled += (damaged + SAMPLE_BYTES // 2) // SAMPLE_BYTES  # To the nearest whole sample.
        if kind not in (WAVE_SAMPLE, SUV_SAMPLE):
            continue
        taken = max(0, min(blocks, promised - filled))
        orphans += blocks - taken
        if not taken:
            continue
        pressures = pressure[burst, filled:]
        ranges = surface[burst, 2 * filled :]
        velocities = velocity[burst, :, filled:]
        for sample in range(taken):
            start = at + sample * SAMPLE_BYTES
            first = _word(data, start + FIRST_RANGE_AT)
            second = _word(data, start + SECOND_RANGE_AT)
            pressures[sample] = 0.001 * _word(data, start + PRESSURE_AT)
            for beam in range(3):
                velocities[beam, sample] = 0.001 * np.int16(_word(data, start + VELOCITIES_AT + 2 * beam))
            # A range of 0 means that no echo came back.
            ranges[2 * sample] = 0.001 * first if first else np.nan
            ranges[2 * sample + 1] = 0.001 * second if second else np.nan
        filled += taken
        lengths[burst] = filled
    return lengths, orphans
