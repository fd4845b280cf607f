"""Every spectrum model for one sea state, side by side."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from twinsea import models
from twinsea.core.arrays import Array, Columns
from twinsea.core.bands import Bands
from twinsea.core.errors import ParameterError
from twinsea.models._convention import require, require_positive
from twinsea.models.one_peak import WEN_T13_PER_TP
from twinsea.models.shape import ordinary_widths
from twinsea.models.two_peak import OCHI_HUBBLE_MEMBERS, TORSETHAUGEN_MAX_HS
from twinsea.stages.spectra import bulk_parameters

_MEAN_PERIOD_PER_TP = 0.857223  # Where Bretschneider's spectrum peaks.
_SHORTEST_TP = 0.5  # s
_BANDS_PER_HZ = 2000
_PEAK_FREQUENCIES_SHOWN = 8  # The axis ends at this multiple of the highest peak frequency, or at 1 Hz.


@dataclass(frozen=True)
class Catalogue:
    """Each model's densities in m²/Hz at `freq`, by the model's name."""

    freq: Array
    spectra: Columns
    refused: dict[str, str]
    """The models whose range the sea state is outside, with their reasons."""

    def table(self) -> pd.DataFrame:
        """A row for each model: its peak density, bulk parameters and widths."""
        bands = Bands(self.freq, np.gradient(self.freq))
        density = np.stack(list(self.spectra.values()))
        measures = bulk_parameters(density, bands) | ordinary_widths(density, bands)
        return pd.DataFrame({"model": list(self.spectra), "peak": density.max(-1)} | measures)


def catalogue(
    hs: float, tp: float, gamma: float, depth: float | None, second: tuple[float, float] | None
) -> Catalogue:
    """Evaluate every model for one sea state, in m and s.

    `second`, the height and peak period of another system within `hs`, adds a double JONSWAP.
    """
    require("hs", hs, 0.01 <= hs < TORSETHAUGEN_MAX_HS, "from 0.01 to under 50 m")
    require("tp", tp, _SHORTEST_TP <= tp <= 100, "from 0.5 to 100 s")
    require("gamma", gamma, 1 <= gamma <= 100, "from 1 to 100")
    if depth is not None:
        require_positive(depth=depth)
    freq = _frequency_axis(hs, tp, second)

    spectra = {}
    refused = {}
    for name, evaluate in _models_of_one_sea(freq, hs, tp, gamma, depth).items():
        try:
            spectra[name] = evaluate()
        except ParameterError as error:
            refused[name] = str(error)
    if second:
        hs2, tp2 = second
        require("hs2", hs2, 0 < hs2 < hs, "positive and under hs")
        require_positive(tp2=tp2)
        hs1 = np.sqrt(hs**2 - hs2**2)
        spectra["double_jonswap"] = models.double_jonswap(
            freq, hs1=hs1, fp1=1 / tp, hs2=hs2, fp2=1 / tp2, gamma1=gamma, gamma2=gamma
        )
    for member in OCHI_HUBBLE_MEMBERS:
        spectra[f"ochi_hubble_{member}"] = models.ochi_hubble_family(freq, hs=hs, member=member)
    return Catalogue(freq, spectra, refused)


def _frequency_axis(hs: float, tp: float, second: tuple[float, float] | None) -> Array:
    """Frequencies in Hz that reach far into the tail of every model."""
    fully_developed_tp = 5 * hs**0.5
    shortest = min(tp, fully_developed_tp)
    if second:
        _, tp2 = second
        if tp2 > _SHORTEST_TP:
            shortest = min(shortest, tp2)
    highest = max(1, _PEAK_FREQUENCIES_SHOWN / shortest)
    return np.arange(1, _BANDS_PER_HZ * highest) / _BANDS_PER_HZ


def _models_of_one_sea(
    freq: Array, hs: float, tp: float, gamma: float, depth: float | None
) -> dict[str, Callable[[], Array]]:
    """A call for each model, not yet made, since any of them may refuse the sea state."""
    sea = {"hs": hs, "tp": tp}
    return {
        "jonswap": lambda: models.jonswap(freq, **sea, gamma=gamma),
        "pierson_moskowitz": lambda: models.pierson_moskowitz(freq, **sea),
        "fully_developed": lambda: models.pierson_moskowitz_height(freq, hs=hs),
        "shifted_pierson_moskowitz": lambda: models.pierson_moskowitz_shifted(freq, **sea),
        "strekalov_krylov": lambda: models.strekalov_krylov(freq, **sea),
        "mitsuyasu": lambda: models.mitsuyasu(freq, **sea),
        "darbyshire": lambda: models.darbyshire(freq, **sea),
        "bretschneider": lambda: models.bretschneider(
            freq, mean_height=hs * np.sqrt(2 * np.pi) / 4, mean_period=_MEAN_PERIOD_PER_TP * tp
        ),
        "wen": lambda: models.wen(freq, **sea, depth=depth),
        "wen_design_code": lambda: models.wen_design_code(freq, h13=hs, t13=WEN_T13_PER_TP * tp, depth=depth),
        "torsethaugen": lambda: models.torsethaugen(freq, **sea),
    }
