"""Writers of small simulated inputs, from the formats' descriptions and with none of the readers' code."""

import functools
import operator
import struct

import numpy as np
import pandas as pd

from twinsea import models

FREQ = np.arange(3, 41) / 100
START = pd.Timestamp("2018-01-13")
# Three components, which make a sea with Hm0 = 4 √(Σ a²/2).
AMPLITUDES, FREQUENCIES = np.array([0.5, 0.3, 0.2]), np.array([0.0813, 0.1231, 0.1907])
HM0 = 4 * np.sqrt((AMPLITUDES**2).sum() / 2)


def elevation(seconds, gains=1):
    return np.cos(2 * np.pi * FREQUENCIES * np.asarray(seconds)[..., None] + [0, 1, 2]) @ (AMPLITUDES * gains)


def head_of_water(seconds, depth, height=0.5):
    """Pressure in dbar near the bed, by linear theory."""
    k = np.full(3, 0.1)
    for _ in range(200):
        k = (k + (2 * np.pi * FREQUENCIES) ** 2 / 9.81 / np.tanh(k * depth)) / 2
    return (depth - height + elevation(seconds, np.cosh(k * height) / np.cosh(k * depth))) * 1025 * 9.81 / 1e4


def series_frame(minutes=60, step=0.5, start=START):
    seconds = np.arange(0, 60 * minutes, step)
    return pd.DataFrame(
        {"time": start + pd.to_timedelta(seconds, "s"), "elevation": elevation(seconds).round(3)}
    )


def densities(count=30, freq=FREQ):
    noise = np.random.default_rng(0).chisquare(40, (count, freq.size)) / 40
    return (noise * models.double_jonswap(freq, hs1=1.5, hs2=2, fp1=0.08, fp2=0.2)).round(3)


def heights(density, width=0.01):
    return 4 * np.sqrt((density * width).sum(-1))


def hours(count, start=START):
    return pd.date_range(start, periods=count, freq="h")


def spectra_frame(count=30, freq=FREQ, start=START):
    frame = pd.DataFrame(densities(count, freq), columns=[f"{f:.4g}" for f in freq])
    frame.insert(0, "time", hours(count, start))
    return frame


def save(path, content, **options):
    if isinstance(content, pd.DataFrame):
        content.to_csv(path, index=False, **options)
    else:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def rows(*columns, form="{:.3f}"):
    """Lines from columns of text or numbers, parted by spaces."""
    cells = (np.column_stack([c]).astype(object) for c in columns)
    table = np.hstack(list(cells))
    return "".join(
        " ".join(v if isinstance(v, str) else form.format(v) for v in row) + "\r\n" for row in table
    )


def ndbc(count=30, start=START, density=None):
    density = densities(count) if density is None else density
    header = "#YY  MM DD hh mm " + " ".join(f"{f:.4f}" for f in FREQ)
    return header + "\n" + rows(hours(len(density), start).strftime("%Y %m %d %H %M"), density)


def ndbc_realtime(count=30):
    pairs = [
        " ".join(f"{s:.3f} ({f:.3f})" for s, f in zip(row, FREQ, strict=True)) for row in densities(count)
    ]
    body = rows(hours(count).strftime("%Y %m %d %H %M 9.999")[::-1], pairs[::-1])
    return "#YY  MM DD hh mm Sep_Freq  < spec_1 (freq_1) spec_2 (freq_2) ... >\n" + body


def awac_dates(times):
    return times.strftime("%m %d %Y %H %M %S.%f").str[:-5]


def wad(bursts=2, samples=600, *, counters=False, suv=False, first=0):
    """Hourly bursts at 1 Hz in 10 m of water."""
    n, text = np.arange(samples), ""
    for burst in range(first, first + bursts):
        lead = awac_dates(hours(burst + 1)[-1] + pd.to_timedelta(n, "s"))
        lead = [f"{burst + 1} {sample + 1}" for sample in n] if counters else lead
        signals = head_of_water(n, 10), 9.5 + elevation(n), 9.5 + elevation(n + 0.5)
        text += rows(lead, *signals, ["120" + " 0" * (9 if suv else 7)] * samples)
    return text


def whd(bursts=2, samples=600):
    return rows(
        awac_dates(hours(bursts)), [f"{n + 1} {samples} 5.0 13.1 1500.0" + " 0" * 14 for n in range(bursts)]
    )


def hdr(samples=600, columns="AST Distance1 (Beam4)"):
    dashes = "-" * 69
    lines = ["[C:\\data\\site.wpr]", dashes, "User setup", dashes]
    lines += [f"{'Wave - Number of samples':38}{samples}", f"{'Wave - Sampling rate':38}1 Hz"]
    lines += [
        "",
        "Data file format",
        dashes,
        "[C:\\data\\site.wad]",
        " 3   Pressure  (dbar)",
        f" 4   {columns}  (m)",
    ]
    return "\n".join([*lines, dashes, ""])


WAP_31 = "basis hm0 h13 h10 hmax hmean tm02 tp tz t13 t10 tmax dir spr mdir ui p ast ice nodet bad n"
WAP_31 += " speed to error"
WAP_WITHOUT = {31: "", 30: "hmean"}
WAP_WITHOUT[27] = WAP_WITHOUT[30] + " t13 t10 tmax"
WAP_WITHOUT[26] = WAP_WITHOUT[27] + " n"
WAP_WITHOUT[24] = WAP_WITHOUT[26] + " ast ice"
WAP_WITHOUT[23] = WAP_WITHOUT[24] + " basis"
WAP_WITHOUT[21] = WAP_WITHOUT[23] + " nodet bad"
WAP_WITHOUT[17] = WAP_WITHOUT[21] + " h13 h10 hmax tz"
WAP_WITHOUT[15] = WAP_WITHOUT[17] + " speed to"


def wap(count=30, width=31, **changes):
    usual = {
        "basis": 3,
        "hm0": heights(densities(count)),
        "h13": 2.3,
        "h10": 2.9,
        "hmax": 3.7,
        "tm02": 5.1,
        "tp": 12.5,
    }
    fields = usual | {"tz": 5.4, "n": 190, "error": 0} | changes
    names = [name for name in WAP_31.split() if name not in WAP_WITHOUT[width].split()]
    return rows(
        awac_dates(hours(count)),
        *(np.broadcast_to(fields.get(name, 0.5), count) for name in names),
        form="{:.2f}",
    )


def was(count=30):
    return rows(np.vstack([FREQ, densities(count)]))


def nmea(count=30, scale=1):
    def sentence(body):
        return f"${body}*{functools.reduce(operator.xor, body.encode()):02X}\r\n"

    text = ""
    for stamp, row in zip(hours(count).strftime("%m%d%y,%H%M%S"), densities(count), strict=True):
        text += sentence(
            f"PNORW,{stamp},3,4,{heights(row):.2f},2.3,2.9,3.7,5.1,12.5,5.4,1,2,3,0.5,9.5,0,0,0.1,4,0000"
        )
        text += sentence(f"PNORE,{stamp},3,0.03,0.01,38," + ",".join(f"{scale * s:.3f}" for s in row))
    return text


def sealed(block):
    return block + struct.pack("<H", (0xB58C + sum(struct.unpack(f"<{len(block) // 2}H", block))) % 65536)


def block(kind, size, body=b""):
    return sealed((struct.pack("<BBH", 0xA5, kind, size // 2) + body).ljust(size - 2, b"\0"))


def wpr(bursts=3, samples=600, *, suv=False, between=b"", echo=True, pitch=0, kilohertz=0):
    """Hourly bursts at 1 Hz in 10 m of water."""
    n = np.arange(samples)
    signals = (
        1000 * np.c_[head_of_water(n, 10), echo * (9.5 + elevation(n)), echo * (9.5 + elevation(n + 0.5))]
    )
    opening = (0xA5, 0x36, 1234) if suv else (0xA5, 0x30, 12)
    data = b"".join(sealed(struct.pack("<BBHHH8xH4x", *opening, *row)) for row in signals.round().astype(int))
    content = (
        block(0x05, 48, b"WPR 1234")
        + block(0x04, 224, struct.pack("<2xH", kilohertz))
        + block(0x00, 512, bytes(14) + b"\x03")
    )
    for time in hours(bursts):
        clock = bytes.fromhex(time.strftime("%M%S%d%H%y%m"))
        content += (
            block(0x31, 60, clock + struct.pack("<H8xh", samples, 10 * pitch))
            + data
            + (block(0x42, 40, between) if between else b"")
        )
    return content


def datawell_raw():
    return "".join(f"0, {value:5.0f},    12,   -30\r\n" for value in 100 * elevation(np.arange(2304) / 1.28))


def datawell_spt():
    freq = np.r_[np.arange(25, 101, 5) / 1000, np.arange(11, 59) / 100]
    density = models.jonswap(freq, hs=2, tp=7)
    header = f"10\n200.0\n5.5\n{density.max():.4E}\n" + "1.0\n" * 8
    return header + "".join(
        f"{f:.3f},{s:.4E},200.0,30.0,0.1,2.0\n" for f, s in zip(freq, density / density.max(), strict=True)
    )


def spotter_displacement(minutes=30):
    frame = series_frame(minutes, 0.4)
    stamps = frame["time"].dt.strftime("%Y,%m,%d,%H,%M,%S,%f").str[:-3]
    body = "".join(f"{stamp},0.1,0.2,{z:.3f}\n" for stamp, z in zip(stamps, frame["elevation"], strict=True))
    return "# year,month,day,hour,min,sec,msec, x (m), y(m), z(m)\n" + body


def spotter_spectra(count=30):
    table = {
        "Significant Wave Height (m) ": heights(densities(count)).round(3),
        "Epoch Time ": hours(count).as_unit("s").astype(int),
    }
    for prefix, values in (
        ("f", FREQ),
        ("df", np.full(FREQ.size, 0.01)),
        ("varianceDensity", densities(count).T),
    ):
        table |= {f"{prefix}_{band} ": value for band, value in enumerate(values)}
    return pd.DataFrame(table)[::-1].to_csv(index=False)
