"""Each operation's RAO, read before any other work, so that a wrong file costs no time."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from twinsea.config.operations import EXAMPLE_BARGE, Operation, Workability
from twinsea.core.errors import ConfigError
from twinsea.core.messages import Message, about
from twinsea.engineering.motions import responses
from twinsea.engineering.rao_coverage import without_unsupported_motions
from twinsea.models.vessel import Rao
from twinsea.readers.rao import read_rao_without_logging

_EXAMPLE_DEPTH_METRES = 13.0  # That the example barge was computed for.
_SAME_LENGTH_TOLERANCE = 1e-3  # Relative.


def load_raos(settings: Workability) -> dict[str, Rao]:
    """The RAO of each operation that has one, by the operation's name."""
    raos = {}
    for operation in settings.operations:
        if operation.rao:
            rao = _read_with_settings(operation.rao, operation)
            _require_limited_motions(rao, operation)
            raos[operation.name] = rao
        elif operation.rao_body or operation.rao_length:
            raise ConfigError(f"{operation.name!r} has rao_body or rao_length, but no rao")
    return raos


def _read_with_settings(path: Path, operation: Operation) -> Rao:
    """The RAO in the file, as the operation's `rao_` settings describe it."""
    depth = operation.rao_depth
    if depth is None and path.resolve() == EXAMPLE_BARGE:
        depth = _EXAMPLE_DEPTH_METRES
    rao = read_rao_without_logging(
        path, body=operation.rao_body, length=operation.rao_length, depth=depth, axis=operation.rao_axis
    )
    if operation.rao_length:
        length_used = rao.unit_of_length or 0
        if not np.isclose(operation.rao_length, length_used, rtol=_SAME_LENGTH_TOLERANCE):
            rao = rao.with_warnings(
                about(path.name, Message("it states its own lengths, so rao_length is not used"))
            )

    # The operation's own warnings report a gap between the headings, so the reader's would repeat it.
    heading_gap = about(path.name, rao.heading_gap)
    warnings = tuple(warning for warning in rao.warnings if warning != heading_gap)
    return without_unsupported_motions(replace(rao, warnings=warnings))


def _require_limited_motions(rao: Rao, operation: Operation) -> None:
    """Raise an error if the RAO does not give a motion that the operation has a limit on."""
    all_motions = responses(rao, operation.points)
    for name in operation.limited_motions:
        if np.isnan(all_motions[name].transfer).any():
            raise ConfigError(
                f"{operation.rao}: it lacks the motions for the limit on {name} of {operation.name!r}: "
                "they are absent, are zero throughout, or need waves from other headings than it has"
            )
