"""Inputs that have been misread, built here so that they run anywhere."""

import re

import numpy as np
import pandas as pd
import pytest

import twinsea
from tests.support import inputs, more_inputs
from tests.support.runs import run
from tests.support.sea import read

TIME = inputs.hours(30)
LOCAL = TIME + pd.Timedelta(hours=8)
DAYS = (TIME - pd.Timestamp("1970")) / pd.Timedelta(days=1)
DENSITY = inputs.densities()
OMEGA = 2 * np.pi * inputs.FREQ


def spectra(times=None, title="", density=DENSITY, freq=inputs.FREQ):
    table = pd.concat(
        [pd.DataFrame(times or {"time": TIME}), pd.DataFrame(density, columns=freq.round(8))], axis=1
    )
    return f"{title}\n{table.to_csv(index=False)}"


WIDE = pd.DataFrame(DENSITY, pd.Index(TIME, name="time"), pd.Index(inputs.FREQ, name="frequency"))
SPECTRA = {
    "a radar in the title": spectra(title="Radar gauge on the jetty, by Radac"),
    "a buoy named CM2": spectra(title="Buoy CM2"),
    "a buoy M2 with a depth in cm": spectra(title="Buoy M2, depth 1250 cm"),
    "centimetres in Chinese": spectra(title="单位：平方厘米/赫兹", density=1e4 * DENSITY),
    "densities per radian": spectra(title="Density in m2 s/rad", density=DENSITY / (2 * np.pi)),
    "angular frequencies": spectra(title="S(ω), ω in rad/s", density=DENSITY / (2 * np.pi), freq=OMEGA),
    "Beijing time in a heading": spectra({"time (BJT)": LOCAL}),
    "a zone in the title": spectra({"time": LOCAL}, "Time zone: UTC+8"),
    "a zone on the date": spectra({"date (UTC)": TIME.date, "time": TIME.time}),
    "a date and an hour": spectra({"date": TIME.date, "hour": TIME.hour}),
    "a date and hhmm": spectra({"date": TIME.date, "time": TIME.strftime("%H%M")}),
    "a twelve-hour clock": spectra(
        {"时间": TIME.strftime("%Y/%m/%d %I:%M ") + np.where(TIME.hour < 12, "上午", "下午")}
    ),
    "MATLAB days": spectra({"time": DAYS + 719529}),
    "spreadsheet days and a share": spectra({"date": DAYS // 1 + 25569, "time": DAYS % 1}),
    "a row for each frequency and time": WIDE.stack().rename("density").to_csv(),
    "a column for each time": WIDE.T.to_csv(),
}


@pytest.mark.parametrize("name", SPECTRA)
def test_untidy_spectra_give_the_clean_result(tmp_path, name):
    records = read(tmp_path / "a.csv", SPECTRA[name])
    np.testing.assert_array_equal(records["time"], TIME)
    np.testing.assert_allclose(records["hm0"], inputs.heights(DENSITY), rtol=1e-5)


@pytest.mark.parametrize("minute", ["minutes", "分钟"])
def test_a_column_of_minutes_keeps_half_hours_apart(tmp_path, minute):
    time = pd.date_range(inputs.START, periods=30, freq="30min")
    fields = {"year": time.year, "month": time.month, "day": time.day, "hour": time.hour, minute: time.minute}
    np.testing.assert_array_equal(read(tmp_path / "a.csv", spectra(fields))["time"], time)


@pytest.mark.parametrize("code", [99.99, 999.9])
def test_a_record_of_codes_has_no_height(tmp_path, code):
    density = np.where(np.isin(np.arange(30), [2, 3])[:, None], code, DENSITY)
    records = read(tmp_path / "a.csv", spectra(density=density))
    assert np.flatnonzero(records["hm0"].isnull()).tolist() == [2, 3]


@pytest.mark.parametrize("heading", ["elevation_cm", "Elevation (cm above MSL)", "WL [cm]", "unit"])
def test_elevations_in_centimetres(tmp_path, heading):
    table = inputs.series_frame(30)
    table["elevation"] *= 100
    table = table.assign(unit="cm") if heading == "unit" else table.rename(columns={"elevation": heading})
    assert read(tmp_path / "a.csv", table)["hm0"].item() == pytest.approx(inputs.HM0, rel=0.02)


def test_a_400_khz_awac_ranges_at_its_own_rate(tmp_path):
    """The same samples, at 1.5 Hz in place of 2."""
    usual, slow = (read(tmp_path / "a.wpr", inputs.wpr(kilohertz=head))["tz"] for head in (600, 400))
    np.testing.assert_allclose(slow / usual, 2 / 1.5, rtol=0.02)


def test_an_awac_that_leans_is_refused_with_the_reason(tmp_path):
    with pytest.raises(twinsea.InputError, match="leans"):
        run(inputs.save(tmp_path / "a.wpr", inputs.wpr(pitch=30)), tmp_path / "out")


def test_a_spotter_card_with_a_fourth_channel_gives_the_same(tmp_path):
    header, *lines = more_inputs.spotter_card_spectra().splitlines()
    cells = np.array([line.split(",") for line in lines])
    bands = np.insert(cells[:, 5:].reshape(len(lines), 128, 12), [3, 6, 9, 12], "7.0", axis=-1)
    wider = (",".join(row) for row in np.c_[cells[:, :5], bands.reshape(len(lines), -1)])
    newer = read(tmp_path / "0002_SPC.csv", "\n".join([header + ",Snn_re", *wider, ""]))
    older = read(tmp_path / "0001_SPC.csv", more_inputs.spotter_card_spectra())
    for name in ("hm0", "dir_mean"):
        np.testing.assert_array_equal(newer[name], older[name])

    text = more_inputs.spotter_card_displacements().replace("outz(mm)", "outz(mm),outn(mm)")
    records = read(tmp_path / "0001_FLT.csv", re.sub(r"(?<=\d)(?=(,I)?\r)", ",7", text))
    assert records["hm0"].item() == pytest.approx(inputs.HM0, rel=0.02)
