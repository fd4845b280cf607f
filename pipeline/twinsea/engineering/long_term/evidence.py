"""What shows whether the correction is sound, and how usual the measured year was."""

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.core.clock import local_months
from twinsea.engineering.groups import DAYS_IN_MONTH
from twinsea.engineering.long_term.correction import Correction
from twinsea.engineering.long_term.hourly import time_of
from twinsea.engineering.long_term.pair import Pair, correlation_of

_QUANTILE_LEVELS = np.r_[np.arange(1, 100) / 100, 0.995, 0.999]
_WHOLE_MONTH_SHARE = 0.7  # Of its hours, that the long series must have for a month to be ranked.
_LEAST_MEASURED_HOURS = 7 * 24  # For a month to count as measured.


def skill_table(pair: Pair, correction: Correction) -> pd.DataFrame:
    """For each quantity, how the long series compares with the site before and after its correction.

    Each month is corrected by the fit that left it out. That is so even where no correction is applied.
    """
    rows = []
    for name in correction.biases:
        series = _compared_series(name, pair, correction)
        site = series.pop("site")
        for label, values in series.items():
            rows.append(
                {
                    "quantity": name,
                    "series": label,
                    "is_used": int(correction.applies_to(name) == (label == "corrected")),
                    "hours": site.size,
                    "site_mean": site.mean(),
                    "bias": (values - site).mean(),
                    "scatter": (values - site).std(),
                    "correlation": correlation_of(values, site),
                }
            )
    return pd.DataFrame(rows)


def quantile_table(pair: Pair, correction: Correction) -> pd.DataFrame:
    """The quantiles of Hm0 in those same hours: the site's, and the long series' before and after."""
    series = _compared_series("hm0", pair, correction)
    quantiles = {f"hm0_{label}": np.quantile(values, _QUANTILE_LEVELS) for label, values in series.items()}
    return pd.DataFrame({"level": _QUANTILE_LEVELS} | quantiles)


def _compared_series(name: str, pair: Pair, correction: Correction) -> dict[str, Array]:
    series = {
        "site": pair.site[name].to_numpy(),
        "raw": pair.long_as_read[name].to_numpy(),
        "corrected": correction.left_out_values(name, pair),
    }
    is_compared = np.isfinite(list(series.values())).all(0)
    return {label: values[is_compared] for label, values in series.items()}


def rank_table(pair: Pair, correction: Correction) -> pd.DataFrame:
    """Where each measured month stands among the same month of all years, by its mean Hm0; 1 is the roughest.

    The long series gives every year's mean, the measured year's too, so that like is ranked with like. The
    last row ranks the measured months together.
    """
    month = _months_since_1970(pair.long, pair.utc_offset)
    by_month = pd.Series(correction.values("hm0", pair)).groupby(month)
    hours = by_month.size()
    is_whole = hours >= _WHOLE_MONTH_SHARE * 24 * DAYS_IN_MONTH[hours.index % 12]
    means = by_month.mean()[is_whole]

    site = pair.whole_site["hm0"].dropna()
    measured = site.groupby(_months_since_1970(pair.whole_site.loc[site.index], pair.utc_offset))
    measured_means = measured.mean()[measured.size() >= _LEAST_MEASURED_HOURS]
    months = measured_means.index.to_numpy()

    # The same months in every other year, by year and measured month.
    years_away = np.arange((month[0] - months[-1]) // 12, (month[-1] - months[0]) // 12 + 1)
    shifted = months + 12 * years_away[:, None]
    others = means.reindex(shifted.ravel()).to_numpy().reshape(shifted.shape)
    own = means.reindex(months).to_numpy()

    rows = []
    for index, number in enumerate(months):
        label = str(np.datetime64(int(number), "M"))
        rows.append(_rank_row(label, measured_means.iloc[index], own[index], others[:, index]))
    is_ranked = np.isfinite(own)
    if is_ranked.any():
        together = others[:, is_ranked].mean(-1)
        own_together = together[years_away == 0][0]
        rows.append(_rank_row("all", measured_means[is_ranked].mean(), own_together, together))
    return pd.DataFrame(rows)


def _rank_row(label: str, measured: float, own: float, all_years: Array) -> dict[str, object]:
    all_years = all_years[np.isfinite(all_years)]
    return {
        "month": label,
        "hm0_site": measured,
        "hm0": own,
        "hm0_usual": all_years.mean() if all_years.size else np.nan,
        "rank": 1 + np.count_nonzero(all_years > own) if np.isfinite(own) else np.nan,
        "years": all_years.size,
    }


def _months_since_1970(table: pd.DataFrame, utc_offset: float) -> Array:
    return local_months(time_of(table), utc_offset).astype(np.int64)
