"""Records whose spectra or parameters come from the instrument or the data centre."""

import numpy as np

from twinsea.config.settings import Spectrum
from twinsea.readers.reading import Records
from twinsea.schema.codes import QcTest, bit
from twinsea.stages.spectra import bulk_parameters, is_complete, require_bands

# How far our Hm0 may lie from the provider's, whose band and rounding are unknown.
_PROVIDER_METRES, _PROVIDER_SHARE = 0.05, 0.1


def complete_records(records: Records, settings: Spectrum) -> Records:
    """Crop to the configured band and add bulk parameters. Without a spectrum the provider's own stand."""
    time = (records.time + np.timedelta64(500, "ms")).astype("datetime64[s]")
    columns = {"qc_tests": np.zeros(len(time), np.int32)} | records.columns
    if records.bands is None or records.density is None:
        return Records(time, columns=columns)

    is_stored = "qc_flag" in columns
    if "hm0_provider" in columns and not is_stored:
        stated, ours = columns["hm0_provider"], bulk_parameters(records.density, records.bands)["hm0"]
        differs = np.abs(ours - stated) > _PROVIDER_METRES + _PROVIDER_SHARE * stated
        columns["qc_tests"] = columns["qc_tests"] | bit(QcTest.PROVIDER_DISAGREES, differs)

    part = records.bands.within(settings.fmin, settings.fmax)
    bands, density = require_bands(records.bands[part]), records.density[:, part]
    complete = is_complete(density)
    for name, values in bulk_parameters(density, bands).items():
        columns[name] = np.where(complete, values, columns.get(name, np.nan))
    return Records(time, bands, np.where(complete[:, None], density, np.nan), columns)
