"""exp and log in float32, to about 1e-7, as plain arithmetic: the C library's would not vectorise."""

import numpy as np
from numpy import float32 as f4

from twinsea_kernels.compiling import inlined

_LOG2_E = 1.442695041
_LN_2 = 0.693147181
_LARGEST_EXPONENT = 40
# The layout of a float32.
_MANTISSA_BITS = 23
_EXPONENT_BIAS = 127
_BITS_OF_ROOT_HALF = 0x3F3504F3


@inlined
def exp(x: np.float32) -> np.float32:
    """e^x, held within e^±40, so that products of results stay clear of the slow subnormal numbers."""
    # e^x = 2^whole · e^r, where r is small enough for a short Taylor series.
    twos = min(max(x, f4(-_LARGEST_EXPONENT)), f4(_LARGEST_EXPONENT)) * f4(_LOG2_E)
    whole = np.floor(twos + f4(0.5))
    r = (twos - whole) * f4(_LN_2)
    series = f4(1) + r * (
        f4(1) + r * (f4(1 / 2) + r * (f4(1 / 6) + r * (f4(1 / 24) + r * (f4(1 / 120) + r * f4(1 / 720)))))
    )
    power_of_two = np.int32((np.int32(whole) + _EXPONENT_BIAS) << _MANTISSA_BITS).view(np.float32)
    return f4(series * power_of_two)


@inlined
def log(x: np.float32) -> np.float32:
    """ln x, for a positive x."""
    # x = 2^twos · mantissa, with the mantissa between √½ and √2.
    bits = f4(x).view(np.int32)
    twos = np.int32(np.int32(bits - _BITS_OF_ROOT_HALF) >> _MANTISSA_BITS)
    mantissa = np.int32(bits - (twos << _MANTISSA_BITS)).view(np.float32)
    # ln mantissa = 2 artanh s, by its series.
    s = (mantissa - f4(1)) / (mantissa + f4(1))
    s2 = s * s
    return f4(f4(twos) * f4(_LN_2) + s * (f4(2) + s2 * (f4(2 / 3) + s2 * (f4(2 / 5) + s2 * f4(2 / 7)))))
