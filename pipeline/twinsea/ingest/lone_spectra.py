"""Measure the spectra of many one-record files together, since one call costs nearly as much as a hundred."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from twinsea.core.errors import InputError
from twinsea.ingest.inventory import reason_of
from twinsea.ingest.read_result import ReadResult
from twinsea.schema.parts import Bursts, Records
from twinsea.stages.measure import Measure


def is_lone_spectrum(parts: list[Bursts | Records]) -> bool:
    """Whether a file's parts are one ready-made spectrum."""
    if len(parts) != 1 or not isinstance(parts[0], Records):
        return False
    return parts[0].bands is not None and len(parts[0].time) == 1


def measure_lone_spectra(results: Iterable[ReadResult], measure: Measure) -> None:
    """Move each result's `lone_spectrum` to its parts, measured. A record's values depend on it alone."""
    alike: dict[object, list[tuple[ReadResult, Records]]] = {}
    for result in results:
        part = result.lone_spectrum
        if part and part.bands:
            layout = tuple((name, values.dtype) for name, values in part.columns.items())
            alike.setdefault((part.bands.key, layout), []).append((result, part))
        result.lone_spectrum = None

    for group in alike.values():
        try:
            measured = measure(_joined([part for _, part in group]))
        except InputError as error:  # The settings do not suit these bands.
            for result, _ in group:
                result.error = reason_of(error)
            continue
        for row, (result, _) in enumerate(group):
            result.add(measured.take(slice(row, row + 1)))


def _joined(parts: list[Records]) -> Records:
    return replace(
        parts[0],
        time=np.concatenate([part.time for part in parts]),
        density=np.concatenate([np.asarray(part.density) for part in parts]),
        columns={name: np.concatenate([part.columns[name] for part in parts]) for name in parts[0].columns},
    )
