"""The same job as a careful user would write it in NumPy, scipy and pandas. It uses nothing of twinsea's.

    python -m benchmarks.baseline FOLDER RESULTS.npz [mhkit]

It checks no samples, which is to its advantage, so it agrees with twinsea only on bursts without faults.
"""

import contextlib
import io
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.signal
import scipy.stats

RATE, SAMPLES = 4, 2048
GAMMAS = np.arange(10, 71) / 10


def read_numpy(path):
    """Ranges in m of the file's whole bursts, with their clocks. Checksums are verified in bulk."""
    words = np.fromfile(path, "<u2")
    starts = np.flatnonzero(words[:-1] == 0x31A5)
    starts = starts[words[starts + 1] == 30]
    headers = words[starts[:, None] + np.arange(30)]
    starts, headers = starts[_sums_up(headers)], headers[_sums_up(headers)]
    whole = np.diff(starts, append=words.size) >= 30 + 12 * SAMPLES
    blocks = np.lib.stride_tricks.sliding_window_view(words, 12 * SAMPLES)[starts[whole] + 30]
    blocks = blocks.reshape(-1, SAMPLES, 12)
    sound = _sums_up(blocks).all(-1)
    bcd = np.ascontiguousarray(headers[whole][sound, 2:5]).view(np.uint8).astype(int)
    minute, second, day, hour, year, month = (bcd // 16 * 10 + bcd % 16).T
    fields = {
        "year": 2000 + year,
        "month": month,
        "day": day,
        "hour": hour,
        "minute": minute,
        "second": second,
    }
    return pd.to_datetime(pd.DataFrame(fields)).to_numpy(), blocks[..., [3, 8]][sound].reshape(
        sound.sum(), -1
    ) / 1000


def _sums_up(blocks):
    return blocks[..., :-1].sum(-1, np.uint16) + np.uint16(0xB58C) == blocks[..., -1]


def mhkit_blocks(path):
    """The wave headers and the sample arrays, as MHKiT's block parser gives them.

    Its `read_nortek` stops at the first wave sample, on a misspelt name, so the name is supplied here.
    """
    from mhkit.dolfyn.io import nortek, nortek_defs

    nortek_defs.wave_data = nortek_defs.waves_data
    with contextlib.redirect_stdout(io.StringIO()):
        reader = nortek._NortekReader(str(path), do_checksum=False)  # As `read_nortek` calls it.
        reader.readfile()
        reader.close()
    return reader.config["data_header"], reader.data["data_vars"]


def read_mhkit(path):
    """For files whose bursts are all whole."""
    headers, samples = mhkit_blocks(path)
    ranges = np.stack([samples["dist1"], samples["dist2"]], -1)[: len(headers) * SAMPLES]
    time = np.array([header["time"] for header in headers]).astype("datetime64[s]")
    return time, ranges.reshape(len(headers), -1) / 1000


def detrended(x):
    t = np.arange(x.shape[1]) - (x.shape[1] - 1) / 2
    return x - x.mean(-1, keepdims=True) - np.outer(x @ t / (t @ t), t)


def wave_statistics(x):
    rows, columns = np.nonzero((x[:, :-1] < 0) & (x[:, 1:] >= 0))
    flat = x.ravel()
    starts = rows * x.shape[1] + columns + 1
    heights = (np.maximum.reduceat(flat, starts) - np.minimum.reduceat(flat, starts))[:-1]
    periods = np.diff(columns - flat[starts - 1] / (flat[starts] - flat[starts - 1])) / RATE
    whole = np.diff(rows) == 0
    rows, heights, periods = rows[:-1][whole], heights[whole], periods[whole]
    counts = np.bincount(rows, minlength=len(x))
    table = np.zeros((len(x), counts.max()))
    table[rows, np.arange(rows.size) - (counts.cumsum() - counts)[rows]] = heights
    sums = np.sort(table)[:, ::-1].cumsum(-1)
    third = np.maximum(counts // 3, 1)
    tz = np.bincount(rows, periods, len(x)) / np.maximum(counts, 1)
    return {"hmax": sums[:, 0], "h13": sums[np.arange(len(x)), third - 1] / third, "tz": tz}


def outliers(time, hm0):
    series = pd.Series(hm0, pd.DatetimeIndex(time))
    day, hours = series.rolling("25h", center=True), series.rolling("5h", center=True, min_periods=3)
    n, median = day.count().clip(3), hours.median()
    t = scipy.stats.t.ppf(1 - 0.025 / n, n - 2)
    grubbs = ((series - day.mean()).abs() > day.std() * (n - 1) / n**0.5 * t / (n - 2 + t**2) ** 0.5) & (
        n >= 7
    )
    local = (series > 1.45 * median) | (1.45 * series < median)
    return ((grubbs | local) & ((series - median).abs() > (0.15 * median).clip(0.1))).to_numpy()


def two_peaks(freq, density):
    """The bands of the two peaks, or -1."""
    peak = np.zeros(density.shape, bool)
    peak[:, 1:-1] = (density[:, 1:-1] > density[:, :-2]) & (density[:, 1:-1] > density[:, 2:])
    heights = density * (peak & (freq > 0.0399) & (freq < 0.5001))
    main, band = heights.argmax(-1)[:, None], np.arange(freq.size)
    rightwards = np.minimum.accumulate(np.where(band > main, density, np.inf), -1)
    leftwards = np.minimum.accumulate(np.where(band < main, density, np.inf)[:, ::-1], -1)[:, ::-1]
    heights = heights * (
        (np.abs(freq - freq[main]) > 0.05001)
        & (heights >= 0.3 * heights.max(-1, keepdims=True))
        & (np.minimum(rightwards, leftwards) <= 2 / 3 * heights)
    )
    return np.where(heights.any(-1), np.sort([main[:, 0], heights.argmax(-1)], axis=0), -1)


def grid_search(density, freq, width, low, high):
    """Each record's best γ pair and its DI, from one float64 broadcast over all pairs and bands."""
    x = freq / freq[:, None, None]
    r = np.exp(-((x - 1) ** 2) / (2 * np.where(x <= 1, 0.07, 0.09) ** 2))
    shapes = x**-5 * np.exp(1.25 - 1.25 * x**-4) * GAMMAS[:, None] ** (r - 1)
    shapes[shapes < 1e-100] = 0  # Subnormal numbers would slow it.
    first, second = np.empty((2, GAMMAS.size, GAMMAS.size, freq.size))
    gammas, di = np.empty((len(density), 2)), np.empty(len(density))
    for row, (s, i, j) in enumerate(zip(density, low, high, strict=True)):
        u, v = shapes[i], shapes[j]
        c, d = u[:, j, None], v[None, :, i]
        a1, a2 = (s[i] - d * s[j]) / (1 - c * d), (s[j] - c * s[i]) / (1 - c * d)
        np.multiply(a1[..., None], u[:, None], out=first)
        first += np.multiply(a2[..., None], v[None], out=second)
        first -= s
        misfit = np.where((a1 > 0) & (a2 > 0), np.abs(first, out=first) @ width, np.inf)
        gammas[row] = GAMMAS[list(divmod(misfit.argmin(), GAMMAS.size))]
        di[row] = 100 * misfit.min() / (s @ width)
    return gammas, di


def job(folder, read):
    months = []
    for path in sorted(Path(folder).glob("*.wpr")):
        time, ranges = read(path)
        x = detrended(ranges)
        freq, density = scipy.signal.welch(x.astype(np.float32), RATE, nperseg=100 * RATE)
        months.append({"time": time, "efth": density[:, 2:101].astype(float), **wave_statistics(x)})
    found = {name: np.concatenate([month[name] for month in months]) for name in months[0]}
    freq, density, width = freq[2:101], found["efth"], np.full(99, 0.01)
    hm0 = 4 * np.sqrt(density @ width)
    rejected, (low, high) = outliers(found["time"], hm0), two_peaks(freq, density)
    two = (low >= 0) & (hm0 >= 0.2) & ~rejected
    gammas, di = np.full((len(hm0), 2), np.nan), np.full(len(hm0), np.nan)
    gammas[two], di[two] = grid_search(density[two], freq, width, low[two], high[two])
    return found | {"hm0": hm0, "rejected": rejected, "bimodal": two, "gammas": gammas, "di": di}


if __name__ == "__main__":
    np.savez(sys.argv[2], **job(sys.argv[1], read_mhkit if sys.argv[3:] == ["mhkit"] else read_numpy))
