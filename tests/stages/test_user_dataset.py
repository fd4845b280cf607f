"""Users' own Datasets are converted, or refused with a plain error."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import twinsea
from tests.support import inputs, seas
from twinsea.core.bands import Bands

CLEAN, TIME = seas.dataset(inputs.densities(), Bands.of(inputs.FREQ), inputs.START), inputs.hours(30)
FORMS = {
    "rad/s": lambda d: (
        (d / (2 * np.pi))
        .drop_vars("bandwidth")
        .assign_coords(freq=("freq", 2 * np.pi * inputs.FREQ, {"units": "rad s-1"}))
    ),
    "cm²": lambda d: d.assign(efth=(1e4 * d["efth"]).assign_attrs(units="cm^2/Hz")),
    "zone-aware": lambda d: d.assign_coords(time=TIME.tz_localize("UTC").tz_convert("Asia/Shanghai")),
    "text": lambda d: d.assign_coords(time=TIME.astype(str).tolist()),
    "cftime": lambda d: d.assign_coords(
        time=xr.date_range(str(inputs.START), periods=30, freq="h", use_cftime=True)
    ),
    "counted": lambda d: d.assign_coords(time=("time", np.arange(30), {"units": "hours since 2018-01-13"})),
    "a DataArray": lambda d: d["efth"].T,
    "one bandwidth": lambda d: d.assign_coords(bandwidth=0.01),
}


@pytest.mark.parametrize("form", FORMS)
def test_other_forms_give_the_same_records(form):
    found = twinsea.flag_bimodal(FORMS[form](CLEAN))
    np.testing.assert_array_equal(found["time"], TIME)
    xr.testing.assert_allclose(
        *(d[["hm0", "tp", "bimodal"]].reset_coords(drop=True) for d in (found, twinsea.flag_bimodal(CLEAN))),
        rtol=1e-5,
    )


@pytest.mark.parametrize(
    ("records", "cause"),
    [
        (CLEAN.assign_coords(time=np.arange(30)), "holds numbers"),
        (CLEAN.assign_coords(time=TIME.where(TIME[4] != TIME, pd.NaT)), "NaT at index 4"),
        (CLEAN.assign(efth=CLEAN["efth"].assign_attrs(units="J/m2")), "give them in m2/Hz"),
        (inputs.spectra_frame(), "not a DataFrame"),
    ],
)
def test_what_cannot_be_converted_is_refused(records, cause):
    with pytest.raises(twinsea.TwinseaError, match=cause):
        twinsea.quality_control(records)


def test_bulk_values_follow_the_spectra_that_a_stage_is_given():
    records = twinsea.flag_bimodal(CLEAN)
    for stage in (twinsea.quality_control, twinsea.partition, twinsea.fit_systems):
        np.testing.assert_allclose(stage(records.assign(efth=4 * records["efth"]))["hm0"], 2 * records["hm0"])


def test_threads_change_no_result():
    records = twinsea.partition(
        twinsea.flag_bimodal(seas.dataset(inputs.densities(1200), Bands.of(inputs.FREQ)))
    )
    one, three = (twinsea.fit_double_jonswap(records, {"engine": {"workers": n}}) for n in (1, 3))
    assert one.identical(three)
