"""A design sea as a table of densities, as OpenFAST components and as an elevation series."""

from pathlib import Path

import numpy as np

from twinsea.core.provenance import NOTICES
from twinsea.engineering.design import DesignSea, Realisation
from twinsea.outputs.csv import write_csv
from twinsea.outputs.files import drafted


def export(sea: DesignSea, realisation: Realisation, folder: Path, name: str) -> list[Path]:
    (freq, density), (components, seconds, elevation) = sea.table(), realisation.of(sea)
    header = [
        *([NOTICES[sea.origin]] if sea.origin else []),
        f"Sea of Hm0 {sea.hm0:.3f} m, seed {realisation.seed}",
        f"For WaveMod 7 and WaveTMax {realisation.duration:.10g} s",
        f"It needs WvLowCOff <= {0.99 * components[0, 0]:.3f}, WvHiCOff >= "
        f"{1.01 * components[-1, 0]:.3f} rad/s and WaveDT <= {seconds[1]:g} s",
        *[
            "Headings are where waves go, anticlockwise from an x axis that points to "
            f"{realisation.x_axis:g} deg ({sea.north} north)"
        ]
        * any(system.direction is not None for system in sea.systems),
        "frequency (rad/s), crest-to-trough height (m), heading (deg), phase (deg)",
    ]
    paths = [folder / f"{name}{end}" for end in ("-spectrum.csv", ".Comp", "-elevation.csv")]
    with drafted(paths[0]) as table, drafted(paths[1]) as openfast, drafted(paths[2]) as series:
        write_csv(table, {"frequency (Hz)": freq, "density (m2/Hz)": density}, origin=sea.origin)
        np.savetxt(openfast, components, "%.12f %.6e %.2f %.5f", header="\n".join(header))
        write_csv(series, {"time (s)": seconds.astype(str), "elevation (m)": elevation}, origin="simulated")
    return paths
