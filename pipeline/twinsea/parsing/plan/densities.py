"""The units of a spectrum in a NetCDF file or a user's Dataset, by one rule."""

import re
from dataclasses import dataclass
from math import pi

from twinsea.core.errors import InputError
from twinsea.parsing.plan.units import find_units, symbols, unit_named

_BESIDE_A_DENSITY = re.compile(r"log|\de|deg|rad|hz|\bs\b")  # As in log10(m2 s rad-1+1E-12).


@dataclass(frozen=True)
class DensityScale:
    to_hertz: float
    to_density: float
    """To m²/Hz; in a spectrum with directions, for each of its own unit of angle."""


def density_scale(density_units: str, frequency_units: str, *, has_directions: bool) -> DensityScale:
    """Empty units are Hz and m²/Hz."""
    axis = unit_named(frequency_units.replace("radian", "rad") or "Hz")
    if not axis or axis.kind != "frequency":
        raise InputError(f"its frequencies have the units {frequency_units!r}; give them in Hz or rad/s")
    text = symbols(density_units or "m2 s")
    unit, found = next((pair for pair in find_units(text) if pair[0].kind == "density"), (None, None))
    if not unit or not found or re.search("[a-z]", _BESIDE_A_DENSITY.sub("", text.replace(found[0], " "))):
        raise InputError(f"its densities have the units {density_units!r}; give them in m2/Hz")
    if not has_directions and ("deg" in text or ("rad" in text and not axis.per_radian)):
        raise InputError(
            f"its densities are in {density_units!r}, but its frequencies are in Hz and it has no "
            "directions; if they are summed over the directions, give them the units m2/Hz"
        )
    square_metres = unit.factor / (2 * pi if unit.per_radian else 1)
    is_per_angular_frequency = axis.per_radian and "hz" not in text
    return DensityScale(axis.factor, square_metres * (2 * pi if is_per_angular_frequency else 1))
