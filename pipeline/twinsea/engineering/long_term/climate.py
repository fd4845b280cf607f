"""The site's tables for the decades, with the error that the correction leaves in each return value."""

from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.config import Config
from twinsea.core.messages import joined_by_semicolons
from twinsea.engineering.long_term.correction import Correction
from twinsea.engineering.long_term.doubts import return_value_doubts, storm_doubts
from twinsea.engineering.long_term.jackknife import interval
from twinsea.engineering.long_term.series import Decades, at_mean_depth, mapped_records
from twinsea.engineering.site import Site, describe_site

_FLOOR = 0.07  # In the log of a return value: one year cannot show that a model misses rare peaks.


def long_term_site(decades: Decades, long_records: xr.Dataset, config: Config) -> Site:
    mapped = mapped_records(long_records, decades.pair, decades.correction)
    site = describe_site(
        at_mean_depth(mapped, decades.site_records),
        config,
        climate_records=at_mean_depth(decades.records, decades.site_records),
    )
    values = _with_intervals(site.tables["return_values"], decades.correction)

    # A table's cell is plain text, and the message that it was made from is among the site's reasons.
    messages = {str(reason): reason for reason in site.reasons}
    of_storms = list(storm_doubts(decades.pair, decades.correction))
    doubts = []
    for row in values.to_dict("records"):
        own = [messages[row["doubt"]]] if row["doubt"] else []
        doubts.append(
            joined_by_semicolons(
                [*own, *return_value_doubts(row["hm0"], row["years"], decades.pair, of_storms)]
            )
        )
    values["doubt"] = [str(doubt) for doubt in doubts]
    reasons = [*site.reasons, *filter(None, doubts)]
    return replace(site, tables=site.tables | {"return_values": values}, reasons=reasons)


def _with_intervals(values: pd.DataFrame, correction: Correction) -> pd.DataFrame:
    """Storms lie above the last knot, where a map is a ratio. So each value moves as the map does there."""
    hm0 = values["hm0"].to_numpy()
    raw = correction.fit.maps["hm0"].inverse(hm0) if correction.applies_to("hm0") else hm0
    refits = np.array([refit.maps["hm0"](raw) for refit in correction.refits.values()])
    low, high = np.exp(interval(np.log(hm0), np.log(refits), _FLOOR))
    return values.assign(hm0_correction_low=low, hm0_correction_high=high)
