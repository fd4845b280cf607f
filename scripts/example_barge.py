"""Compute configs/example-barge.csv: the RAO of an invented box barge, as an example and not for design.

    pip install capytaine && python scripts/example_barge.py

Linear potential flow at zero speed, with no mooring. Viscous roll damping is an assumed share of the
critical.
"""

import csv
from pathlib import Path

import capytaine as cpt
import numpy as np
import xarray as xr

LENGTH, BEAM, DRAUGHT, DEPTH = 80.0, 24.0, 4.0, 13.0
CENTRE_OF_GRAVITY = 2.0  # Metres above the waterline.
GYRATION = (0.35 * BEAM, 0.25 * LENGTH, 0.26 * LENGTH)
ROLL_DAMPING = 0.05
PERIODS = np.r_[np.arange(2, 12, 0.5), np.arange(12, 17), 18, 20, 25, 30]
HEADINGS = np.arange(0, 181, 15)
MOTIONS = ["Surge", "Sway", "Heave", "Roll", "Pitch", "Yaw"]
RHO, GRAVITY = 1025.0, 9.81


def matrices():
    """Mass and stiffness about the middle of the waterline, which a box has in closed form."""
    volume, height = LENGTH * BEAM * DRAUGHT, CENTRE_OF_GRAVITY
    mass = np.diag([1, 1, 1, GYRATION[0] ** 2 + height**2, GYRATION[1] ** 2 + height**2, GYRATION[2] ** 2])
    mass[0, 4] = mass[4, 0] = height
    mass[1, 3] = mass[3, 1] = -height
    righting = np.array([LENGTH * BEAM**3, BEAM * LENGTH**3]) / 12 - volume * (DRAUGHT / 2 + height)
    return RHO * volume * mass, RHO * GRAVITY * np.diag([0, 0, LENGTH * BEAM, *righting, 0])


def main():
    hull = cpt.mesh_parallelepiped(
        (LENGTH, BEAM, DRAUGHT), (0, 0, -DRAUGHT / 2), resolution=(64, 20, 4), missing_sides={"top"}
    )
    body = cpt.FloatingBody(
        hull, cpt.rigid_body_dofs(rotation_center=(0, 0, 0)), lid_mesh=hull.generate_lid(z=-0.1)
    )
    # Capytaine's direction is where waves go, anticlockwise from the bow.
    going_to = np.radians(180 - HEADINGS)
    cases = {
        "period": PERIODS,
        "wave_direction": going_to,
        "radiating_dof": MOTIONS,
        "water_depth": DEPTH,
        "rho": RHO,
    }
    found = cpt.BEMSolver().fill_dataset(
        xr.Dataset(coords=cases), body, hydrostatics=False, progress_bar=False
    )
    found = found.sel(influenced_dof=MOTIONS, radiating_dof=MOTIONS, wave_direction=going_to)
    mass, stiffness = matrices()
    with (Path(__file__).parents[1] / "configs" / "example-barge.csv").open("w", newline="") as file:
        rows = csv.writer(file, lineterminator="\n")
        rows.writerow(["period", "heading", "dof", "amplitude", "phase"])
        for period in PERIODS:
            at, omega = found.sel(period=period), 2 * np.pi / period
            added, damping = (
                at[name].transpose("influenced_dof", "radiating_dof").values.copy()
                for name in ("added_mass", "radiation_damping")
            )
            damping[3, 3] += 2 * ROLL_DAMPING * np.sqrt(stiffness[3, 3] * (mass + added)[3, 3])
            force = at["excitation_force"].transpose("influenced_dof", "wave_direction").values
            # Its time factor is exp(-iωt), so the conjugate has phases that lead.
            motions = np.linalg.solve(
                stiffness - omega**2 * (mass + added) - 1j * omega * damping, force
            ).conj()
            motions[3:] *= 180 / np.pi
            for heading, column in zip(HEADINGS, motions.T, strict=True):
                for name, value in zip(MOTIONS, column.round(6), strict=True):
                    rows.writerow(
                        [
                            f"{period:g}",
                            heading,
                            name.lower(),
                            f"{abs(value):.4g}",
                            f"{np.angle(value, deg=True):.1f}",
                        ]
                    )


if __name__ == "__main__":
    main()
