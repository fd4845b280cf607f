"""The variables of monthly.nc and monthly.csv."""

from twinsea.schema.records import RECORD_VARIABLES
from twinsea.schema.variable import Variable, counted

_OF_THE_GRID = ("di", "alpha1", "gamma1", "alpha2", "gamma2")
AVERAGED = ("hm0", *_OF_THE_GRID, "di_refined", "gamma1_refined", "gamma2_refined")

MONTHLY_VARIABLES = {
    "records": counted("input records"),
    "count": counted("usable records", "number_of_observations"),
    "rejected": counted("records that failed quality control"),
    "missing": counted("records with no data"),
    "coverage": Variable("share of the calendar that usable records cover"),
    "complete": Variable("1 if coverage reaches monthly.min_coverage", dtype="i1"),
    "spectra_count": counted("usable records with a spectrum"),
    "bimodal_count": counted("records with two peaks by the rule"),
    "bimodal_share": Variable("bimodal_count over spectra_count"),
    "significant_count": Variable("records with two peaks by the test; absent if any went untested"),
    "significant_share": Variable("significant_count over spectra_count"),
    "fit_count": counted("records with a fit"),
    "swell_dominated_share": Variable("share of the fitted records that are swell-dominated"),
    "mixed_share": Variable("share of the fitted records that are mixed"),
    "wind_dominated_share": Variable("share of the fitted records that are wind-dominated"),
    "hm0_max": Variable("highest hm0", "m"),
    **{
        name + end: Variable(f"{statistic} of {name}", RECORD_VARIABLES[name].units)
        for name in AVERAGED
        for end, statistic in (("", "mean"), ("_std", "standard deviation"))
    },
    **{
        f"systems_{count}_share": Variable(f"share of the records with systems that have {count}")
        for count in (1, 2, 3)
    },
    "di_systems": Variable("mean of di_systems", "percent"),
    "crossing_share": Variable(
        "share of the records with directions by system in which two cross at over 45 degrees"
    ),
    "grids": counted("frequency grids that these spectra lie on; gamma and the peaks depend on the grid"),
}
