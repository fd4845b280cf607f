"""The units of a spectrum in a NetCDF file or a user's Dataset, by one rule."""

import re
from dataclasses import dataclass
from math import pi

from twinsea.core.errors import InputError
from twinsea.core.messages import Message
from twinsea.parsing.plan.units import Unit, find_units, symbols, unit_named

# The letters that may stand beside a density's unit, as in log10(m2 s rad-1+1E-12).
_BESIDE_A_DENSITY = re.compile(r"log|\de|deg|rad|hz|\bs\b")


@dataclass(frozen=True)
class DensityScale:
    """The factors by which a file's frequencies and densities are multiplied."""

    to_hertz: float
    to_density: float
    """To m²/Hz; in a spectrum with directions, for each of its own unit of angle."""


def density_scale(density_units: str, frequency_units: str, *, has_directions: bool) -> DensityScale:
    """The factors for the given units, as a file's attributes spell them. Empty units are m²/Hz and Hz."""
    axis = unit_named(frequency_units.replace("radian", "rad") or "Hz")
    if not axis or axis.kind != "frequency":
        raise InputError(
            Message(
                "its frequencies have the units {units}; give them in Hz or rad/s",
                units=repr(frequency_units),
            )
        )
    text = symbols(density_units or "m2 s")
    unit = _density_unit(text)
    if not unit:
        raise InputError(
            Message("its densities have the units {units}; give them in m2/Hz", units=repr(density_units))
        )
    if not has_directions and ("deg" in text or ("rad" in text and not axis.per_radian)):
        raise InputError(
            Message(
                "its densities are in {units}, but its frequencies are in Hz and it has no directions; "
                "if they are summed over the directions, give them the units m2/Hz",
                units=repr(density_units),
            )
        )
    square_metres = unit.factor / (2 * pi if unit.per_radian else 1)
    is_per_angular_frequency = axis.per_radian and "hz" not in text
    return DensityScale(axis.factor, square_metres * (2 * pi if is_per_angular_frequency else 1))


def _density_unit(text: str) -> Unit | None:
    """The first unit of density in a respelt text. None if it has none, or unknown words beside it."""
    for unit, match in find_units(text):
        if unit.kind == "density":
            rest = _BESIDE_A_DENSITY.sub("", text.replace(match[0], " "))
            return None if re.search("[a-z]", rest) else unit
    return None
