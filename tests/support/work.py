"""Ask for workability, and work it out with plain loops."""

import math

import numpy as np
import xarray as xr

import twinsea
from tests.support import inputs
from twinsea import models

FREQ = np.arange(0.03, 0.39, 0.002)
JONSWAP = models.jonswap(FREQ, hs=2, tp=8)


def ask(records, bridge_hours=3, station=None, **operation):
    settings = {"bridge_hours": bridge_hours, "operations": [{"name": "a"} | operation]}
    return twinsea.workability(records, {"workability": settings, "station": station or {}})


def whole(tables):
    return tables["workability"].iloc[-1]


def directional(coming_from, r1, r2, freq=FREQ, density=JONSWAP):
    """Hourly records, one for each direction."""
    turn = np.exp(1j * np.radians(270 - np.atleast_1d(coming_from)))[:, None]
    parts = {
        "efth": density,
        "a1": r1 * turn.real,
        "b1": r1 * turn.imag,
        "a2": r2 * (turn**2).real,
        "b2": r2 * (turn**2).imag,
    }
    return xr.Dataset(
        {
            name: (("time", "freq"), values + np.zeros((len(turn), freq.size)))
            for name, values in parts.items()
        },
        {"time": np.datetime64(inputs.START, "ns") + np.arange(len(turn)).astype("m8[h]"), "freq": freq},
    )


def bridged(values, hours):
    filled, known = list(values), [n for n, value in enumerate(values) if not math.isnan(value)]
    for before, after in zip(known, known[1:], strict=False):  # noqa: RUF007
        if after - before - 1 <= hours:
            for n in range(before + 1, after):
                filled[n] = values[before] + (values[after] - values[before]) * (n - before) / (
                    after - before
                )
    return filled


def end_of_campaign(values, steps, repeat, at, *, hopeful):
    """The end, and the hours spent on each step. None if the series ends first."""
    spent = [0] * len(steps)
    for _ in range(repeat):
        for index, step in enumerate(steps):
            end = end_of_job(values, [step], at, hopeful=hopeful)
            if end is None:
                return None
            spent[index] += end - at
            at = end
    return at, spent


def end_of_job(values, steps, at, *, hopeful):
    """Steps are hours, a limit and whether they can pause. None if the series ends first."""

    def is_good(n, limit):
        return hopeful if n >= len(values) or math.isnan(values[n]) else values[n] <= limit

    for hours, limit, pausable in steps:
        done = 0
        while done < hours:
            if at >= len(values) and not hopeful:
                return None
            done = done + 1 if is_good(at, limit) else done * pausable
            at += 1
    return at
