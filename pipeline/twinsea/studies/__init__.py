"""Studies of fitted records: rival models, the site formula, the largest wave, the outer spectrum and shape.

Each takes the Dataset that `fit_double_jonswap` returns, or that `open_records` opens.
"""

from twinsea.studies.comparison import compare_models, model_comparison
from twinsea.studies.largest_wave import QpFormula, fit_qp_formula, largest_wave, largest_wave_table
from twinsea.studies.outer import mean_outer_spectrum
from twinsea.studies.regression import TooLittleDataError
from twinsea.studies.shape import shape_parameters
from twinsea.studies.site_formula import PowerLaw, SiteFormula, fit_site_formula

__all__ = [
    "PowerLaw",
    "QpFormula",
    "SiteFormula",
    "TooLittleDataError",
    "compare_models",
    "fit_qp_formula",
    "fit_site_formula",
    "largest_wave",
    "largest_wave_table",
    "mean_outer_spectrum",
    "model_comparison",
    "shape_parameters",
]
