"""Capytaine's NetCDF: SI units, directions in radians that waves go to, and time as exp(-iωt)."""

from dataclasses import replace

import numpy as np

from twinsea.config.operations import MOTIONS
from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.models.vessel import Rao
from twinsea.parsing.netcdf import NetcdfFile, open_netcdf
from twinsea.parsing.reading import Defects
from twinsea.parsing.source import Source
from twinsea.readers.rao.entries import from_going_to, gathered

_FORCED = "influenced_dof"
_MOVING = "radiating_dof"
_DIRECTION = "wave_direction"
_MATRICES = ("inertia_matrix", "hydrostatic_stiffness", "added_mass", "radiation_damping")
_PARTS_OF_FORCE = ("diffraction_force", "Froude_Krylov_force")
_UNDAMPED = "it holds no RAO, so motions are solved from its forces, with no viscous damping and no mooring"


def read(source: Source) -> list[Rao]:
    """An RAO for each body."""
    with open_netcdf(source, Defects()) as file:
        if not all(name in file for name in ("omega", _DIRECTION, _MOVING)):
            raise InputError(f"it is NetCDF, but lacks Capytaine's omega, {_DIRECTION} or {_MOVING}")
        at = _zero_speed(file)
        omega = file.values("omega").ravel()
        direction = np.degrees(file.values(_DIRECTION).ravel())
        if np.abs(direction).max() > 360.001:
            raise InputError(f"its {_DIRECTION} goes beyond 2π, though Capytaine takes it in radians")
        dofs = file.texts(_MOVING)
        is_wave = (omega > 0) & np.isfinite(omega)
        if "RAO" in file:
            motions = _array(file, "RAO", at, _DIRECTION, _MOVING)[is_wave]
        else:
            motions = _solved(file, at, omega, is_wave)
        notes = [] if "RAO" in file else [_UNDAMPED]
        depth = float(file.values("water_depth").ravel()[0]) if "water_depth" in file else None
    if not np.isfinite(motions).all():
        raise InputError("some of its results are missing, as when a problem was not solved")

    found = []
    for columns in _rigid_bodies(dofs).values():
        freq, heading, motion = np.meshgrid(
            omega[is_wave] / (2 * np.pi), from_going_to(direction), [*columns], indexing="ij"
        )
        leading = motions[..., [*columns.values()]].conj()
        rao = gathered(freq.ravel(), heading.ravel(), motion.ravel(), leading.ravel())
        found.append(replace(rao, depth=depth).noting(*notes))
    return found


def _zero_speed(file: NetcdfFile) -> dict[str, int]:
    if "forward_speed" not in file:
        return {}
    at_rest = np.flatnonzero(file.values("forward_speed").ravel() == 0)
    if not at_rest.size:
        raise InputError("it has no results at zero speed")
    return {"forward_speed": int(at_rest[0])}


def _array(file: NetcdfFile, name: str, at: dict[str, int], rows: str, columns: str) -> Array:
    """A variable by frequency, rows and columns, with its complex parts joined."""
    wanted = ("complex", *file.dims("omega"), rows, columns)
    others = {dim: size for dim, size in file.sizes(name).items() if dim not in {*wanted, *at}}
    for dim, size in others.items():
        if size > 1:
            raise InputError(f"its {name} is for {size} values of {dim}; select one, and save it again")
    values = file.values(name, at | dict.fromkeys(others, 0))
    dims = [dim for dim in file.dims(name) if dim in wanted]
    values = values.transpose([dims.index(dim) for dim in wanted if dim in dims])
    values = np.expand_dims(values, [axis for axis, dim in enumerate(wanted) if dim not in dims])
    if "complex" not in dims:
        return np.asarray(values[0])
    parts = dict(zip(file.texts("complex"), values, strict=True))
    if parts.keys() != {"re", "im"}:
        raise InputError("its dimension `complex` does not hold re and im")
    return np.asarray(parts["re"] + 1j * parts["im"])


def _solved(file: NetcdfFile, at: dict[str, int], omega: Array, is_wave: Array) -> Array:
    """The motions by frequency, direction and degree of freedom, from the equation of motion."""
    forces = ("excitation_force",) if "excitation_force" in file else _PARTS_OF_FORCE
    if absent := [name for name in (*_MATRICES, *forces) if name not in file]:
        raise InputError(
            f"it has no RAO, nor the {absent[0]} to compute one; add capytaine.post_pro.rao as RAO"
        )
    if sorted(file.texts(_FORCED)) != sorted(file.texts(_MOVING)):
        raise InputError("it has no RAO, and not every degree of freedom was solved for")
    mass, stiffness, added_mass, damping = (_array(file, name, at, _FORCED, _MOVING) for name in _MATRICES)
    force = np.sum([_array(file, name, at, _FORCED, _DIRECTION) for name in forces], 0)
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
