"""Every spectrum model for one sea state, side by side."""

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
from twinsea.stages.spectra import bulk_parameters

_MEAN_PERIOD_PER_TP = 0.857223  # Where Bretschneider's spectrum peaks.


@dataclass(frozen=True)
class Catalogue:
    freq: Array
    spectra: Columns
    refused: dict[str, str]
    """The models whose range the sea state is outside, with their reasons."""

    def table(self) -> pd.DataFrame:
        bands, density = Bands(self.freq, np.gradient(self.freq)), np.stack(list(self.spectra.values()))
        measures = bulk_parameters(density, bands) | ordinary_widths(density, bands)
        return pd.DataFrame({"model": list(self.spectra), "peak": density.max(-1)} | measures)


def catalogue(
    hs: float, tp: float, gamma: float, depth: float | None, second: tuple[float, float] | None
) -> Catalogue:
    """`second`, the height and peak period of another system within `hs`, adds a double JONSWAP."""
    require("hs", hs, 0.01 <= hs < 50, "from 0.01 to under 50 m")
    require("tp", tp, 0.5 <= tp <= 100, "from 0.5 to 100 s")
    require("gamma", gamma, 1 <= gamma <= 100, "from 1 to 100")
    if depth is not None:
        require_positive(depth=depth)
    shortest = min(tp, 5 * hs**0.5, second[1] if second and second[1] > 0.5 else tp)
    sea, freq = {"hs": hs, "tp": tp}, np.arange(1, 2000 * max(1, 8 / shortest)) / 2000
    forms = {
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
    spectra, refused = {}, {}
    for name, form in forms.items():
        try:
            spectra[name] = form()  # type: ignore[no-untyped-call]
        except ParameterError as error:
            refused[name] = str(error)
    if second:
        require("hs2", second[0], 0 < second[0] < hs, "positive and under hs")
        require_positive(tp2=second[1])
        main = np.sqrt(hs**2 - second[0] ** 2)
        spectra["double_jonswap"] = models.double_jonswap(
            freq, hs1=main, fp1=1 / tp, hs2=second[0], fp2=1 / second[1], gamma1=gamma, gamma2=gamma
        )
    spectra |= {f"ochi_hubble_{n}": models.ochi_hubble_family(freq, hs=hs, member=n) for n in range(1, 12)}
    return Catalogue(freq, spectra, refused)
