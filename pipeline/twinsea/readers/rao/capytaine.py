"""Capytaine's NetCDF: SI units, directions in radians that waves go to, and time as exp(-iωt).

Its results lie along `omega`, `wave_direction` and the degrees of freedom, with real and imaginary parts
along `complex`. It may hold the variable `RAO`, or only the matrices and forces from which that is solved.
"""

from dataclasses import replace

import numpy as np

from twinsea.config.operations import MOTIONS
from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.core.messages import Message
from twinsea.models.vessel import Rao
from twinsea.parsing.netcdf import NetcdfFile, open_netcdf
from twinsea.parsing.reading import Defects
from twinsea.parsing.source import Source
from twinsea.readers.rao.entries import from_going_to, rao_from_values

_INFLUENCED_DOF = "influenced_dof"
_RADIATING_DOF = "radiating_dof"
_DIRECTION = "wave_direction"
_MATRICES = ("inertia_matrix", "hydrostatic_stiffness", "added_mass", "radiation_damping")
_PARTS_OF_FORCE = ("diffraction_force", "Froude_Krylov_force")
_FULL_TURN_DEGREES = 360.001  # With room for rounding.
_UNDAMPED = Message(
    "it holds no RAO, so motions are solved from its forces, with no viscous damping and no mooring"
)


def read(source: Source) -> list[Rao]:
    """An RAO for each body."""
    with open_netcdf(source, Defects()) as file:
        if not all(name in file for name in ("omega", _DIRECTION, _RADIATING_DOF)):
            raise InputError(f"it is NetCDF, but lacks Capytaine's omega, {_DIRECTION} or {_RADIATING_DOF}")
        at_rest = _zero_speed(file)
        omega = file.values("omega").ravel()
        direction = np.degrees(file.values(_DIRECTION).ravel())
        if np.abs(direction).max() > _FULL_TURN_DEGREES:
            raise InputError(f"its {_DIRECTION} goes beyond 2π, though Capytaine takes it in radians")
        dofs = file.texts(_RADIATING_DOF)
        is_wave = (omega > 0) & np.isfinite(omega)
        if "RAO" in file:
            motions = _read_matrices(file, "RAO", at_rest, _DIRECTION, _RADIATING_DOF)[is_wave]
            notes = []
        else:
            motions = _solve_motions(file, at_rest, omega, is_wave)
            notes = [_UNDAMPED]
        depth = float(file.values("water_depth").ravel()[0]) if "water_depth" in file else None
    if not np.isfinite(motions).all():
        raise InputError("some of its results are missing, as when a problem was not solved")

    raos = []
    for column_of_motion in _rigid_bodies(dofs).values():
        freq, heading, motion = np.meshgrid(
            omega[is_wave] / (2 * np.pi), from_going_to(direction), list(column_of_motion), indexing="ij"
        )
        # Our phases lead, as with time as exp(+iωt).
        values = motions[..., list(column_of_motion.values())].conj()
        rao = rao_from_values(freq.ravel(), heading.ravel(), motion.ravel(), values.ravel())
        raos.append(replace(rao, depth=depth).with_warnings(*notes))
    return raos


def _zero_speed(file: NetcdfFile) -> dict[str, int]:
    """The selection of the results at zero speed, which is empty if the file has no speeds."""
    if "forward_speed" not in file:
        return {}
    indices = np.flatnonzero(file.values("forward_speed").ravel() == 0)
    if not indices.size:
        raise InputError("it has no results at zero speed")
    return {"forward_speed": int(indices[0])}


def _read_matrices(file: NetcdfFile, name: str, at_rest: dict[str, int], rows: str, columns: str) -> Array:
    """A variable by frequency, rows and columns, with its complex parts joined.

    `rows` and `columns` name dimensions. One that the variable lacks gets a length of 1.
    """
    wanted = ("complex", *file.dims("omega"), rows, columns)
    selection = dict(at_rest)
    for dim, size in file.sizes(name).items():
        if dim in wanted or dim in at_rest:
            continue
        if size > 1:
            raise InputError(f"its {name} is for {size} values of {dim}; select one, and save it again")
        selection[dim] = 0
    dims = [dim for dim in file.dims(name) if dim in wanted]
    wanted_order = [dims.index(dim) for dim in wanted if dim in dims]
    absent_axes = [axis for axis, dim in enumerate(wanted) if dim not in dims]
    values = np.expand_dims(file.values(name, selection).transpose(wanted_order), absent_axes)
    if "complex" not in dims:
        return np.asarray(values[0])
    parts = dict(zip(file.texts("complex"), values, strict=True))
    if parts.keys() != {"re", "im"}:
        raise InputError("its dimension `complex` does not hold re and im")
    return np.asarray(parts["re"] + 1j * parts["im"])


def _solve_motions(file: NetcdfFile, at_rest: dict[str, int], omega: Array, is_wave: Array) -> Array:
    """The motions by frequency, direction and degree of freedom, from the equation of motion."""
    forces = ("excitation_force",) if "excitation_force" in file else _PARTS_OF_FORCE
    if absent := [name for name in (*_MATRICES, *forces) if name not in file]:
        raise InputError(
            f"it has no RAO, nor the {absent[0]} to compute one; add capytaine.post_pro.rao as RAO"
        )
    if sorted(file.texts(_INFLUENCED_DOF)) != sorted(file.texts(_RADIATING_DOF)):
        raise InputError("it has no RAO, and not every degree of freedom was solved for")
    mass, stiffness, added_mass, damping = (
        _read_matrices(file, name, at_rest, _INFLUENCED_DOF, _RADIATING_DOF) for name in _MATRICES
    )
    force = np.sum([_read_matrices(file, name, at_rest, _INFLUENCED_DOF, _DIRECTION) for name in forces], 0)
    omega = omega[is_wave, None, None]
    impedance = stiffness - omega**2 * (mass + added_mass[is_wave]) - 1j * omega * damping[is_wave]
    return np.asarray(np.linalg.solve(impedance, force[is_wave]).swapaxes(1, 2))


def _rigid_bodies(dofs: list[str]) -> dict[str, dict[int, int]]:
    """For each body, the file's column of each of our motions. A name is `Heave`, or `body__Heave`."""
    bodies: dict[str, dict[int, int]] = {}
    for column, dof in enumerate(dofs):
        body, _, name = dof.rpartition("__")
        if name.lower() in MOTIONS:
            bodies.setdefault(body, {})[MOTIONS.index(name.lower())] = column
    if not bodies:
        raise InputError(f"none of its degrees of freedom is one of {', '.join(MOTIONS)}")
    return bodies
