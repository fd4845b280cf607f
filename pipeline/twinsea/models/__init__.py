"""Parametric spectra, wave-height laws and measures of shape, as plain functions.

Frequencies are in Hz, spectra in m²/Hz, and physical parameters are keyword-only and in SI units.
Arguments broadcast as NumPy arrays or as DataArrays. A parameter out of range raises `ParameterError`.
"""

from twinsea.models.dimensionless import (
    dimensionless_darbyshire,
    dimensionless_jonswap,
    dimensionless_pierson_moskowitz,
    dimensionless_strekalov_krylov,
    dimensionless_wen,
    gamma_from_peakedness,
    jonswap_energy_factor,
    peakedness_from_gamma,
)
from twinsea.models.heights import (
    hmax_forristall,
    hmax_longuet_higgins,
    hmax_ochi,
    hmax_qp,
    hmax_rayleigh_mean,
    hou_exceedance,
    huang_density,
    rayleigh_density,
    rayleigh_exceedance,
)
from twinsea.models.measures import (
    deviation_index,
    reference_moments,
    sb_parameters,
    separation_frequency,
    significant_height,
    spectral_widths,
)
from twinsea.models.one_peak import (
    bretschneider,
    darbyshire,
    jonswap,
    mitsuyasu,
    pierson_moskowitz,
    pierson_moskowitz_height,
    pierson_moskowitz_shifted,
    pierson_moskowitz_wind,
    significant_form,
    strekalov_krylov,
    wen,
    wen_applies,
    wen_design_code,
)
from twinsea.models.separation import guedes_soares_swell_share, portilla_ratio
from twinsea.models.shape import SbRegression, sb_regression
from twinsea.models.two_peak import double_jonswap, ochi_hubble, ochi_hubble_family, torsethaugen
from twinsea.models.waves import individual_waves, outer_spectrum

__all__ = [
    "SbRegression",
    "bretschneider",
    "darbyshire",
    "deviation_index",
    "dimensionless_darbyshire",
    "dimensionless_jonswap",
    "dimensionless_pierson_moskowitz",
    "dimensionless_strekalov_krylov",
    "dimensionless_wen",
    "double_jonswap",
    "gamma_from_peakedness",
    "guedes_soares_swell_share",
    "hmax_forristall",
    "hmax_longuet_higgins",
    "hmax_ochi",
    "hmax_qp",
    "hmax_rayleigh_mean",
    "hou_exceedance",
    "huang_density",
    "individual_waves",
    "jonswap",
    "jonswap_energy_factor",
    "mitsuyasu",
    "ochi_hubble",
    "ochi_hubble_family",
    "outer_spectrum",
    "peakedness_from_gamma",
    "pierson_moskowitz",
    "pierson_moskowitz_height",
    "pierson_moskowitz_shifted",
    "pierson_moskowitz_wind",
    "portilla_ratio",
    "rayleigh_density",
    "rayleigh_exceedance",
    "reference_moments",
    "sb_parameters",
    "sb_regression",
    "separation_frequency",
    "significant_form",
    "significant_height",
    "spectral_widths",
    "strekalov_krylov",
    "torsethaugen",
    "wen",
    "wen_applies",
    "wen_design_code",
]
