"""Simulated AWAC bursts, written as a binary .wpr file."""

import functools
import struct
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.fft

from twinsea.core.arrays import Array, Columns
from twinsea.core.provenance import SIMULATED_NOTICE
from twinsea.models.beams import beam_responses
from twinsea.models.linear_theory import METRES_PER_DBAR, pressure_response
from twinsea.simulate.climate import random_components, random_directions, true_spectra
from twinsea.simulate.faults import plant
from twinsea_kernels import nortek

SAMPLES, RATE, INTERVAL = 2048, 2, 3600  # Of pressure; surface tracking runs twice as fast.
BAND = (0.02, 1.0)
_SENSOR_HEIGHT = 0.5
_RANGE_NOISE, _PRESSURE_NOISE = 0.004, 0.001
_BURSTS_AT_ONCE = 124
_HEADING, _CELL_SHARE, _VELOCITY_NOISE = 40, 0.9, 0.03
_VELOCITY_BINS, _DIRECTION_STEP = 520, 3  # Up to 0.5 Hz, beyond which the cells feel next to nothing.


def schedule(start: np.datetime64, days: float) -> Array:
    return np.asarray(start + np.arange(0, days * 86400, INTERVAL).astype("timedelta64[s]"))


def write_month(stem: Path, time: Array, states: Columns, faults: Array, rng: np.random.Generator) -> None:
    with stem.with_suffix(".wpr").open("wb") as file:
        file.write(opening_blocks(time[0]))
        turning = rng.spawn(1)[0]
        for start in range(0, len(time), _BURSTS_AT_ONCE):
            part = slice(start, start + _BURSTS_AT_ONCE)
            signals = _measure(
                {name: values[part] for name, values in states.items()}, faults[part], rng, turning
            )
            file.write(burst_blocks(time[part], *signals))


def _measure(
    states: Columns, faults: Array, rng: np.random.Generator, turning: np.random.Generator
) -> tuple[Array, ...]:
    freq = np.arange(SAMPLES + 1) * RATE / SAMPLES
    waves = random_components(true_spectra(freq, states), freq[1], rng)
    below = slice(SAMPLES // 2 + 1)
    felt = waves[:, below] * pressure_response(freq[below], states["depth"][:, None], _SENSOR_HEIGHT).astype(
        np.float32
    )
    surface, head = (scipy.fft.irfft(parts, norm="forward") for parts in (waves, felt))
    surface += _RANGE_NOISE * rng.standard_normal(surface.shape, np.float32)
    head += _PRESSURE_NOISE * rng.standard_normal(head.shape, np.float32)
    lengths = (SAMPLES * plant(faults, surface, head, rng)).astype(int)
    cover = (states["depth"] - _SENSOR_HEIGHT)[:, None]
    return surface + cover, (head + cover) / METRES_PER_DBAR, lengths, _velocities(waves, states, turning)


def _velocities(waves: Array, states: Columns, rng: np.random.Generator) -> Array:
    """Along the three beams, by burst, beam and sample."""
    freq = np.arange(1, _VELOCITY_BINS) * RATE / SAMPLES
    going_to = _HEADING - random_directions(freq, states, rng) - 180
    place = np.round(going_to / _DIRECTION_STEP).astype(int) % (360 // _DIRECTION_STEP)
    parts = np.zeros((len(waves), 3, SAMPLES // 2 + 1), np.complex64)
    for row, depth in enumerate(np.round(states["depth"] * 5) / 5):
        parts[row, :, 1:_VELOCITY_BINS] = (
            _responses(depth)[np.arange(freq.size), place[row]].T * waves[row, 1:_VELOCITY_BINS]
        )
    velocities = scipy.fft.irfft(parts, norm="forward")
    return np.asarray(
        velocities
        + _VELOCITY_NOISE * np.sqrt(12, dtype=np.float32) * (rng.random(velocities.shape, np.float32) - 0.5)
    )


@functools.lru_cache(maxsize=32)
def _responses(depth: float) -> Array:
    freq, angles = (
        np.arange(1, _VELOCITY_BINS) * RATE / SAMPLES,
        np.radians(np.arange(0, 360, _DIRECTION_STEP)),
    )
    found = beam_responses(
        freq, angles, depth=depth, height=_SENSOR_HEIGHT, cell_range=_CELL_SHARE * (depth - _SENSOR_HEIGHT)
    )
    # Velocities are taken midway between each two ranges.
    return np.asarray(found * np.exp(2j * np.pi * freq / (4 * RATE))[:, None, None], np.complex64)


def opening_blocks(start: np.datetime64) -> bytes:
    """The hardware, head and user configuration. The comment field carries the mark of simulation."""
    hardware, head, user = _block(0x05, 48), _block(0x04, 224), _block(0x00, 512)
    hardware[4:12], hardware[42:46] = b"WPR 0000", b"3.39"
    struct.pack_into("<H", head, 6, 1000)
    struct.pack_into("<9h", head, 30, 6461, -3232, -3232, 0, -5596, 5596, 1506, 1506, 1506)
    struct.pack_into("<H", head, 220, 3)
    beams, cells, waves_on, two_hertz = 3, 1, 0b10, 1
    for offset, value in (
        (16, 60),
        (18, beams),
        (34, cells),
        (38, 600),
        (54, INTERVAL),
        (58, waves_on),
        (436, two_hertz),
        (438, round(32767 * _CELL_SHARE)),
        (446, SAMPLES),
    ):
        struct.pack_into("<H", user, offset, value)
    user[48:54] = _clock(np.array([start])).tobytes()
    user[256 : 256 + len(SIMULATED_NOTICE)] = SIMULATED_NOTICE.encode()
    return b"".join(_sealed(np.frombuffer(block, "<u2")).tobytes() for block in (hardware, head, user))


def burst_blocks(
    time: Array, ranges: Array, pressure: Array, lengths: Array, velocities: Array | None = None
) -> bytes:
    """A header and `lengths` samples a burst, from ranges in m (NaN for no echo) and pressure in dbar."""
    count, planned = pressure.shape
    headers = np.tile(np.frombuffer(_block(nortek.WAVE_HEADER, nortek.HEADER_BYTES), "<u2"), (count, 1))
    headers[:, 2:5], headers[:, 5], headers[:, 7:9] = _clock(time).view("<u2"), planned, (135, 15000)
    samples = np.tile(
        np.frombuffer(_block(nortek.WAVE_SAMPLE, nortek.SAMPLE_BYTES), "<u2"), (count, planned, 1)
    )
    for word, values in ((2, pressure), (3, ranges[:, ::2]), (8, ranges[:, 1::2])):
        samples[..., word] = np.clip(np.round(1000 * np.nan_to_num(values)), 0, 65535)
    if velocities is not None:
        headers[:, 9] = 10 * _HEADING
        samples[..., 5:8] = np.round(1000 * velocities.swapaxes(1, 2)).astype(np.int16).view(np.uint16)
    bursts = zip(_sealed(headers), _sealed(samples), lengths, strict=True)
    return b"".join(header.tobytes() + burst[:length].tobytes() for header, burst, length in bursts)


def _block(kind: int, size: int) -> bytearray:
    return bytearray(struct.pack("<BBH", nortek.SYNC, kind, size // 2).ljust(size, b"\0"))


def _sealed(words: Array) -> Array:
    words[..., -1] = (nortek.CHECKSUM_BASE + words[..., :-1].sum(-1, np.uint32)) % 65536
    return words


def _clock(time: Array) -> Array:
    stamp = pd.DatetimeIndex(time)
    fields = np.stack([stamp.minute, stamp.second, stamp.day, stamp.hour, stamp.year % 100, stamp.month], -1)
    return np.asarray(fields // 10 * 16 + fields % 10, np.uint8)
