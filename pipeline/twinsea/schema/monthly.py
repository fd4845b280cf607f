"""The variables of monthly.nc and monthly.csv."""

from twinsea.schema.records import RECORD_VARIABLES
from twinsea.schema.variable import Variable, counted

# The variables of records whose monthly mean and standard deviation are kept.
AVERAGED = (
    "hm0",
    "di",
    "alpha1",
    "gamma1",
    "alpha2",
    "gamma2",
    "di_refined",
    "gamma1_refined",
    "gamma2_refined",
)
CROSSING_DEGREES = 45  # Two systems whose directions differ by more make a crossing sea.


def _means_and_deviations() -> dict[str, Variable]:
    variables = {}
    for name in AVERAGED:
        units = RECORD_VARIABLES[name].units
        variables[name] = Variable(f"mean of {name}", units)
        variables[f"{name}_std"] = Variable(f"standard deviation of {name}", units)
    return variables


MONTHLY_VARIABLES = {
    "records": counted("input records"),
    "count": counted("usable records", "number_of_observations"),
    "rejected": counted("records that failed quality control"),
    "missing": counted("records with no data"),
    "coverage": Variable("share of the calendar that usable records cover"),
    "complete": Variable("1 if coverage reaches monthly.min_coverage", dtype="i1"),
    "spectra_count": counted("usable records with a spectrum"),
    "bimodal_count": counted("records with two peaks by the two-peak rule"),
    "bimodal_share": Variable("bimodal_count over spectra_count"),
    "significant_count": Variable(
        "records whose second peak is significant; absent if any two-peaked record was not tested"
    ),
    "significant_share": Variable("significant_count over spectra_count"),
    "fit_count": counted("records with a fit"),
    "swell_dominated_share": Variable("share of the fitted records that are swell-dominated"),
    "mixed_share": Variable("share of the fitted records that are mixed"),
    "wind_dominated_share": Variable("share of the fitted records that are wind-dominated"),
    "hm0_max": Variable("highest hm0", "m"),
    **_means_and_deviations(),
    "systems_1_share": Variable("share of the records with fitted systems that have one system"),
    "systems_2_share": Variable("share of the records with fitted systems that have two systems"),
    "systems_3_share": Variable("share of the records with fitted systems that have three systems"),
    "di_systems": Variable("mean of di_systems", "percent"),
    "crossing_share": Variable(
        f"share of the records with systems and directions in which two systems cross at over "
        f"{CROSSING_DEGREES} degrees"
    ),
    "grids": counted(
        "number of frequency grids among the usable spectra; gamma and the peaks depend on the grid"
    ),
    "missing_hours": Variable(
        "hours between the first and the last record that no record with data covers", "h"
    ),
}
