"""A design sea as a table of densities, as OpenFAST components and as an elevation series."""

from pathlib import Path

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.provenance import NOTICES
from twinsea.engineering.design import DesignSea, Realisation
from twinsea.outputs.csv import write_csv
from twinsea.outputs.files import drafted

# OpenFAST's cut-offs must lie a little outside the components' frequencies.
_BELOW = 0.99
_ABOVE = 1.01
_COMPONENT_FORMAT = "%.12f %.6e %.2f %.5f"


def export(sea: DesignSea, realisation: Realisation, folder: Path, name: str) -> list[Path]:
    """Write the three files, whose names begin with `name`, and return their paths."""
    freq, density = sea.table()
    components, seconds, elevation = realisation.of(sea)
    header = _components_header(sea, realisation, angular_freq=components[:, 0], time_step=seconds[1])
    paths = [folder / f"{name}{ending}" for ending in ("-spectrum.csv", ".Comp", "-elevation.csv")]
    with drafted(paths[0]) as table, drafted(paths[1]) as openfast, drafted(paths[2]) as series:
        write_csv(table, {"frequency (Hz)": freq, "density (m2/Hz)": density}, origin=sea.origin)
        np.savetxt(openfast, components, _COMPONENT_FORMAT, header=header)
        # The times go as text, since seven digits would not tell the steps of a long series apart.
        write_csv(series, {"time (s)": seconds.astype(str), "elevation (m)": elevation}, origin="simulated")
    return paths


def _components_header(
    sea: DesignSea, realisation: Realisation, angular_freq: Array, time_step: float
) -> str:
    """The comment that opens the .Comp file, with the settings that OpenFAST needs for it."""
    lines = [NOTICES[sea.origin]] if sea.origin else []
    lines += [
        f"Sea of Hm0 {sea.hm0:.3f} m, seed {realisation.seed}",
        f"For WaveMod 7 and WaveTMax {realisation.duration:.10g} s",
        f"It needs WvLowCOff <= {_BELOW * angular_freq[0]:.3f}, WvHiCOff >= "
        f"{_ABOVE * angular_freq[-1]:.3f} rad/s and WaveDT <= {time_step:g} s",
    ]
    if any(system.direction is not None for system in sea.systems):
        lines.append(
            "Headings are where waves go, anticlockwise from an x axis that points to "
            f"{realisation.x_axis:g} deg ({sea.north} north)"
        )
    lines.append("frequency (rad/s), crest-to-trough height (m), heading (deg), phase (deg)")
    return "\n".join(lines)
