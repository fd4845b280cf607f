"""Simulated AWAC bursts, written as a binary .wpr file."""

import functools
import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.fft

from twinsea.core.arrays import Array, Columns
from twinsea.core.provenance import SIMULATED_NOTICE
from twinsea.models.beams import beam_responses
from twinsea.models.linear_theory import METRES_PER_DBAR, pressure_response
from twinsea.simulate.climate import random_components, random_directions, true_spectra
from twinsea.simulate.faults import plant_faults
from twinsea_kernels import nortek

SAMPLES = 2048  # Of pressure in a burst; surface tracking runs twice as fast.
RATE = 2  # Hz, of pressure.
INTERVAL = 3600  # Seconds between bursts.
BAND = (0.02, 1.0)  # Hz
_SENSOR_HEIGHT = 0.5  # m above the bed.
_HEADING = 40  # Degrees.
_CELL_SHARE = 0.9  # The range of the velocity cells, as a share of the water above the head.
_BEAMS = 3
_RANGE_NOISE = 0.004  # m
_PRESSURE_NOISE = 0.001  # m
_VELOCITY_NOISE = 0.03  # m/s
_BURSTS_AT_ONCE = 124

# The beams' responses are tabulated by frequency, direction and depth.
_VELOCITY_BINS = 520  # Up to 0.5 Hz, beyond which the cells feel next to nothing.
_VELOCITY_FREQ = np.arange(1, _VELOCITY_BINS) * RATE / SAMPLES
_DIRECTION_STEP = 3  # Degrees.
_DEPTHS_PER_METRE = 5

# The 16-bit settings of the user configuration: each one's byte offset and value.
_USER_SETTINGS = {
    "averaging interval": (16, 60),
    "beams": (18, _BEAMS),
    "cells": (34, 1),
    "profile interval": (38, 600),
    "wave interval": (54, INTERVAL),
    "mode: waves on": (58, 0b10),
    "wave mode: 2 Hz": (436, 1),
    "position of the wave cell": (438, round(32767 * _CELL_SHARE)),
    "wave samples": (446, SAMPLES),
}
_BEAM_MATRIX = (6461, -3232, -3232, 0, -5596, 5596, 1506, 1506, 1506)


class _Bursts(NamedTuple):
    """What the instrument records, as `burst_blocks` takes it."""

    ranges: Array
    pressure: Array
    lengths: Array
    velocities: Array


def schedule(start: np.datetime64, days: float) -> Array:
    """The start of each burst."""
    return np.asarray(start + np.arange(0, days * 86400, INTERVAL).astype("timedelta64[s]"))


def write_month(stem: Path, time: Array, states: Columns, faults: Array, rng: np.random.Generator) -> None:
    """Write the bursts that start at `time` to `stem`.wpr."""
    with stem.with_suffix(".wpr").open("wb") as file:
        file.write(opening_blocks(time[0]))
        velocity_rng = rng.spawn(1)[0]
        for start in range(0, len(time), _BURSTS_AT_ONCE):
            part = slice(start, start + _BURSTS_AT_ONCE)
            part_states = {name: values[part] for name, values in states.items()}
            bursts = _simulate_bursts(part_states, faults[part], rng, velocity_rng)
            file.write(burst_blocks(time[part], *bursts))


def _simulate_bursts(
    states: Columns, faults: Array, rng: np.random.Generator, velocity_rng: np.random.Generator
) -> _Bursts:
    """One random sea for each state, as the three kinds of sensor measure it, with noise and faults."""
    freq = np.arange(SAMPLES + 1) * RATE / SAMPLES
    waves = random_components(true_spectra(freq, states), freq[1], rng)
    pressure_bins = slice(SAMPLES // 2 + 1)
    response = pressure_response(freq[pressure_bins], states["depth"][:, None], _SENSOR_HEIGHT)
    surface = scipy.fft.irfft(waves, norm="forward")
    pressure_head = scipy.fft.irfft(waves[:, pressure_bins] * response.astype(np.float32), norm="forward")

    surface += _RANGE_NOISE * rng.standard_normal(surface.shape, np.float32)
    pressure_head += _PRESSURE_NOISE * rng.standard_normal(pressure_head.shape, np.float32)
    written_share = plant_faults(faults, surface, pressure_head, rng)
    water_above = (states["depth"] - _SENSOR_HEIGHT)[:, None]
    return _Bursts(
        ranges=surface + water_above,
        pressure=(pressure_head + water_above) / METRES_PER_DBAR,
        lengths=(SAMPLES * written_share).astype(int),
        velocities=_beam_velocities(waves, states, velocity_rng),
    )


def _beam_velocities(waves: Array, states: Columns, rng: np.random.Generator) -> Array:
    """Velocities in m/s along the beams, by burst, beam and sample, from the waves' Fourier coefficients."""
    going_to = _HEADING - random_directions(_VELOCITY_FREQ, states, rng) - 180
    direction_index = np.round(going_to / _DIRECTION_STEP).astype(int) % (360 // _DIRECTION_STEP)
    depths = np.round(states["depth"] * _DEPTHS_PER_METRE) / _DEPTHS_PER_METRE
    coefficients = np.zeros((len(waves), _BEAMS, SAMPLES // 2 + 1), np.complex64)
    for row, depth in enumerate(depths):
        responses = _response_table(depth)[np.arange(_VELOCITY_FREQ.size), direction_index[row]]
        coefficients[row, :, 1:_VELOCITY_BINS] = responses.T * waves[row, 1:_VELOCITY_BINS]
    velocities = scipy.fft.irfft(coefficients, norm="forward")
    # Uniform noise has a standard deviation of its range over √12.
    noise_range = _VELOCITY_NOISE * np.sqrt(12, dtype=np.float32)
    return np.asarray(velocities + noise_range * (rng.random(velocities.shape, np.float32) - 0.5))


@functools.lru_cache(maxsize=32)
def _response_table(depth: float) -> Array:
    """The beams' complex responses at this depth, by frequency, direction and beam."""
    angles = np.radians(np.arange(0, 360, _DIRECTION_STEP))
    cell_range = _CELL_SHARE * (depth - _SENSOR_HEIGHT)
    responses = beam_responses(
        _VELOCITY_FREQ, angles, depth=depth, height=_SENSOR_HEIGHT, cell_range=cell_range
    )
    # Velocities are taken midway between each two ranges.
    delay = np.exp(2j * np.pi * _VELOCITY_FREQ / (4 * RATE))
    return np.asarray(responses * delay[:, None, None], np.complex64)


def opening_blocks(start: np.datetime64) -> bytes:
    """The hardware, head and user configuration. The comment field carries the mark of simulation."""
    hardware = _empty_block(kind=0x05, size=48)
    hardware[4:12] = b"WPR 0000"  # Serial number.
    hardware[42:46] = b"3.39"  # Firmware version.

    head = _empty_block(kind=0x04, size=224)
    struct.pack_into("<H", head, 6, 1000)  # Acoustic frequency in kHz.
    struct.pack_into("<9h", head, 30, *_BEAM_MATRIX)
    struct.pack_into("<H", head, 220, _BEAMS)

    user = _empty_block(kind=0x00, size=512)
    for offset, value in _USER_SETTINGS.values():
        struct.pack_into("<H", user, offset, value)
    user[48:54] = _clock_bytes(np.array([start])).tobytes()  # Start of the deployment.
    user[256 : 256 + len(SIMULATED_NOTICE)] = SIMULATED_NOTICE.encode()  # Comment.
    return b"".join(_with_checksum(np.frombuffer(block, "<u2")).tobytes() for block in (hardware, head, user))


def burst_blocks(
    time: Array, ranges: Array, pressure: Array, lengths: Array, velocities: Array | None = None
) -> bytes:
    """A header and `lengths` samples a burst, from ranges in m (NaN for no echo) and pressure in dbar.

    `velocities` are in m/s, by burst, beam and sample. Blocks are filled as 16-bit words.
    """
    count, planned = pressure.shape
    empty_header = np.frombuffer(_empty_block(nortek.WAVE_HEADER, nortek.HEADER_BYTES), "<u2")
    headers = np.tile(empty_header, (count, 1))
    headers[:, 2:5] = _clock_bytes(time).view("<u2")
    headers[:, nortek.SAMPLE_COUNT_AT // 2] = planned
    headers[:, 7] = 135  # Battery, in 0.1 V.
    headers[:, 8] = 15000  # Speed of sound, in 0.1 m/s.

    empty_sample = np.frombuffer(_empty_block(nortek.WAVE_SAMPLE, nortek.SAMPLE_BYTES), "<u2")
    samples = np.tile(empty_sample, (count, planned, 1))
    samples[..., nortek.PRESSURE_AT // 2] = _thousandths(pressure)
    samples[..., nortek.FIRST_RANGE_AT // 2] = _thousandths(ranges[:, ::2])
    samples[..., nortek.SECOND_RANGE_AT // 2] = _thousandths(ranges[:, 1::2])
    if velocities is not None:
        headers[:, 9] = 10 * _HEADING  # In 0.1°.
        first_beam = nortek.VELOCITIES_AT // 2
        millimetres = np.round(1000 * velocities.swapaxes(1, 2)).astype(np.int16)
        samples[..., first_beam : first_beam + _BEAMS] = millimetres.view(np.uint16)
    bursts = zip(_with_checksum(headers), _with_checksum(samples), lengths, strict=True)
    return b"".join(header.tobytes() + burst[:length].tobytes() for header, burst, length in bursts)


def _thousandths(values: Array) -> Array:
    """Values in thousandths of their unit, within the range of an unsigned word. NaN becomes 0."""
    return np.asarray(np.clip(np.round(1000 * np.nan_to_num(values)), 0, 65535))


def _empty_block(kind: int, size: int) -> bytearray:
    """A block of `size` bytes that holds only its sync byte, its id and its length in words."""
    return bytearray(struct.pack("<BBH", nortek.SYNC, kind, size // 2).ljust(size, b"\0"))


def _with_checksum(words: Array) -> Array:
    """Set the last word of each block to its checksum, in place."""
    words[..., -1] = (nortek.CHECKSUM_BASE + words[..., :-1].sum(-1, np.uint32)) % 65536
    return words


def _clock_bytes(time: Array) -> Array:
    """Each time as Nortek's six bytes of binary-coded decimal."""
    stamp = pd.DatetimeIndex(time)
    fields = np.stack([stamp.minute, stamp.second, stamp.day, stamp.hour, stamp.year % 100, stamp.month], -1)
    return np.asarray(fields // 10 * 16 + fields % 10, np.uint8)
