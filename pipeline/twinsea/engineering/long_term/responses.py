"""An operation's motions, and heights above a period, in hours that have no spectrum.

These responses are linear in the waves. So an hour takes the mean of (response / Hm0)² over its analogues,
times its own Hm0². No spectrum is built.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from twinsea.config.operations import Operation
from twinsea.core.arrays import Array, Columns
from twinsea.engineering.long_term.analogues import Analogues
from twinsea.engineering.long_term.library import LeftOut, Library
from twinsea.engineering.motions import MAXIMUM_SUFFIX
from twinsea.engineering.workability.headings import at_chosen_heading
from twinsea.engineering.workability.limits import TOLERANCE, all_limits
from twinsea.engineering.workability.quantities import assess, responses_in, spectral_subjects
from twinsea.engineering.workability.simpler_seas import jonswap_sea
from twinsea.models.vessel import Rao
from twinsea.stages.mapping import grids_of

_JONSWAP_PERIODS = 400  # So many peak periods across the bands are worked out, and the others interpolated.


@dataclass(frozen=True)
class Responses:
    """One operation's responses in the library's records, and in JONSWAP seas."""

    operation: Operation
    rao: Rao | None
    library: Library
    subjects: Columns
    """Those that have a limit. A motion is by record and heading, with several only for `hold`."""
    motions: Columns
    """The columns of motions.csv."""
    jonswap_tp: Array
    jonswap: Columns
    """For each of those periods and 1 m of Hm0, the subjects in waves from the worst side."""
    jonswap_motions: Columns
    """Likewise all the motions."""

    @classmethod
    def of(cls, library: Library, operation: Operation, rao: Rao | None, threads: int) -> Self:
        assessment = assess(library.records, operation, rao, threads)
        subjects = {name: assessment.measured[name] for name in spectral_subjects(operation)}
        if operation.heading != "hold":
            # The vessel turns to the real sea of each hour, and not to the mean of thirty.
            chosen = at_chosen_heading(subjects, all_limits(operation), operation)
            subjects |= {name: chosen[name][:, None] for name in operation.limited_motions}

        bands = grids_of(library.records)[0]
        tp = np.geomspace(1 / bands.freq[-1], 1 / bands.freq[0], _JONSWAP_PERIODS)
        sea = jonswap_sea(np.ones(tp.size), tp, np.full(tp.size, np.nan), bands)
        jonswap, motions = responses_in(sea, operation, rao, bands)
        return cls(
            operation=operation,
            rao=rao,
            library=library,
            subjects=subjects,
            motions=assessment.motions,
            jonswap_tp=tp,
            jonswap=_at_any_heading(jonswap),
            jonswap_motions=_at_any_heading(motions),
        )

    def subjects_in(self, hours: pd.DataFrame, analogues: Analogues) -> Columns:
        """The responses that have a limit, in the long series' corrected `hours`."""
        return self._in_hours(self.subjects, self.jonswap, hours, analogues)

    def motions_table(self, hours: pd.DataFrame, analogues: Analogues, subjects: Columns) -> Columns:
        """The columns of motions.csv. `subjects` is from `subjects_in`."""
        if not self.motions:
            return {}
        operation = self.operation
        measured = {name: self.motions[name] for name in self.jonswap_motions}
        table = self._in_hours(measured, self.jonswap_motions, hours, analogues)
        # Where one heading is held, the best is chosen after the mean, and the table must agree with that.
        chosen = at_chosen_heading(subjects, all_limits(operation), operation)
        suffix = MAXIMUM_SUFFIX if operation.maximum_hours else ""
        table |= {name + suffix: chosen[name] for name in operation.limited_motions}
        return table | {"outside_measured": analogues.is_outside.astype(int)}

    def _in_hours(
        self, measured: Columns, jonswap: Columns, hours: pd.DataFrame, analogues: Analogues
    ) -> Columns:
        """An hour outside anything measured gets at least a JONSWAP's response, from the worst side."""
        hm0 = hours["hm0"].to_numpy(np.float32)
        outside = np.flatnonzero(analogues.is_outside)
        outside_tp = self.library.peak_periods(hours.iloc[outside])
        responses = {}
        for name, values in measured.items():
            # Transposed, so that the records or hours are on the last axis of a motion too.
            per_metre = np.sqrt(analogues.mean_of((values.T / self.library.hm0).T ** 2)).T
            least = np.interp(outside_tp, self.jonswap_tp, jonswap[name])
            per_metre[..., outside] = np.fmax(per_metre[..., outside], least)
            responses[name] = (per_metre * hm0).T
        return responses

    def errors(self, left_out: LeftOut) -> pd.DataFrame:
        """How the analogues, and a JONSWAP, do against the measured spectra in the months left out."""
        truth = self._at_chosen_heading(
            {name: values[left_out.rows] for name, values in self.subjects.items()}
        )
        by_month = [self.subjects_in(hours, analogues) for hours, analogues in left_out.months]
        by_analogues = {name: np.concatenate([month[name] for month in by_month]) for name in self.subjects}
        hours = pd.concat([hours for hours, _ in left_out.months])
        seas = {"analogues": by_analogues, "jonswap": self._in_jonswap(hours)}

        is_good = self._is_within_limits(truth)
        rows = []
        for sea, quantities in seas.items():
            estimate = self._at_chosen_heading(quantities)
            says_go = self._is_within_limits(estimate)
            for name, values in estimate.items():
                rms = np.sqrt(np.nanmean((values - truth[name]) ** 2))
                rows.append(
                    {
                        "quantity": name,
                        "sea": sea,
                        "hours": len(hours),
                        "error": rms / max(truth[name].mean(), np.finfo(float).tiny),
                        "false_go": np.count_nonzero(says_go & ~is_good),
                        "false_stop": np.count_nonzero(~says_go & is_good),
                    }
                )
        return pd.DataFrame(rows)

    def _in_jonswap(self, hours: pd.DataFrame) -> Columns:
        """The subjects in a JONSWAP of each hour's height, period and direction, as is usual by hand."""
        library = self.library
        bands = grids_of(library.records)[0]
        direction = hours[library.direction].to_numpy() if library.direction else np.full(len(hours), np.nan)
        sea = jonswap_sea(hours["hm0"].to_numpy(), library.peak_periods(hours), direction, bands)
        return responses_in(sea, self.operation, self.rao, bands)[0]

    def _at_chosen_heading(self, quantities: Columns) -> Columns:
        return at_chosen_heading(quantities, all_limits(self.operation), self.operation)

    def _is_within_limits(self, quantities: Columns) -> Array:
        """Whether all limits on these quantities hold."""
        limits = [limit for limit in all_limits(self.operation) if limit.subjects[0] in quantities]
        return np.asarray(np.all([limit.excess(quantities) <= TOLERANCE for limit in limits], 0))


def _at_any_heading(quantities: Columns) -> Columns:
    """For waves with no direction, whose motions are the same at every heading."""
    return {name: values[:, 0] if values.ndim == 2 else values for name, values in quantities.items()}
