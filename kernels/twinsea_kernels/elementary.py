"""exp and log in float32, to about 1e-7, as plain arithmetic: the C library's would not vectorise."""

import numpy as np
from numpy import float32 as f4

from twinsea_kernels.compiling import inlined


@inlined
def exp(x: np.float32) -> np.float32:
    """Held within e^±40, so that products of results stay clear of the slow subnormal numbers."""
    twos = min(max(x, f4(-40)), f4(40)) * f4(1.442695041)
    whole = np.floor(twos + f4(0.5))
    r = (twos - whole) * f4(0.693147181)
    series = f4(1) + r * (
        f4(1) + r * (f4(1 / 2) + r * (f4(1 / 6) + r * (f4(1 / 24) + r * (f4(1 / 120) + r * f4(1 / 720)))))
    )
    return f4(series * np.int32((np.int32(whole) + 127) << 23).view(np.float32))


@inlined
def log(x: np.float32) -> np.float32:
    bits = f4(x).view(np.int32)
    twos = np.int32(np.int32(bits - 0x3F3504F3) >> 23)  # That offset puts the mantissa between √½ and √2.
    mantissa = np.int32(bits - (twos << 23)).view(np.float32)
    s = (mantissa - f4(1)) / (mantissa + f4(1))
    t = s * s
    return f4(f4(twos) * f4(0.693147181) + s * (f4(2) + t * (f4(2 / 3) + t * (f4(2 / 5) + t * f4(2 / 7)))))
