"""Each operation's RAO, read before any other work, so that a wrong file costs no time."""

from pathlib import Path

import numpy as np

from twinsea.config.operations import EXAMPLE_BARGE, Operation, Workability
from twinsea.core.errors import ConfigError
from twinsea.engineering.motions import responses
from twinsea.engineering.rao_coverage import as_far_as_given
from twinsea.models.vessel import Rao
from twinsea.readers.rao import rao_in

_EXAMPLE_DEPTH = 13.0


def load_raos(settings: Workability) -> dict[str, Rao]:
    """By the operations' names."""
    raos = {}
    for operation in settings.operations:
        if operation.rao:
            raos[operation.name] = _rao_of(operation, operation.rao)
        elif operation.rao_body or operation.rao_length:
            raise ConfigError(f"{operation.name!r} has rao_body or rao_length, but no rao")
    return raos


def _rao_of(operation: Operation, path: Path) -> Rao:
    depth = operation.rao_depth
    if depth is None and path.resolve() == EXAMPLE_BARGE:
        depth = _EXAMPLE_DEPTH
    rao = rao_in(
        path, body=operation.rao_body, length=operation.rao_length, depth=depth, axis=operation.rao_axis
    )
    if operation.rao_length and not np.isclose(operation.rao_length, rao.unit_of_length or 0, rtol=1e-3):
        rao = rao.noting(f"{path.name}: it states its own lengths, so rao_length is not used")

    rao = as_far_as_given(rao)
    known = responses(rao, operation.points)
    for name in operation.limited_motions:
        if np.isnan(known[name].transfer).any():
            raise ConfigError(
                f"{path}: it lacks the motions for the limit on {name} of {operation.name!r}: they are "
                "absent, are zero throughout, or need waves from other headings than it has"
            )
    return rao
