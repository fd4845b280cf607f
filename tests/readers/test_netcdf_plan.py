"""The variables of NetCDF files, which are read by the same plan as columns."""

import numpy as np
import pytest
import xarray as xr

import twinsea
from tests.support import inputs
from tests.support.sea import SEA, assert_same, read
from twinsea.schema.codes import North

WAVE = "sea_surface_wave_"
HEIGHT = {"hs": (SEA.hm0, "m", WAVE + "significant_height")}
TOWARDS = np.radians(SEA.wind_direction + 180)


def saved(path, variables, **attrs):
    data = {
        name: (
            "time",
            np.asarray(values),
            {"units": unit} | ({"standard_name": standard} if standard else {}),
        )
        for name, (values, unit, standard) in variables.items()
    }
    xr.Dataset(data, {"time": SEA.index}, attrs).to_netcdf(path)
    return path


CASES = {
    "a wind's going-to": (
        {"wd": (SEA.wind_direction + 180, "degree", "wind_to_direction")},
        {},
        "wind_direction",
    ),
    "components against a bare name": (
        {
            "wind_direction": (SEA.wind_direction + 180, "degree", ""),
            "u": (np.sin(TOWARDS), "m s-1", "eastward_wind"),
            "v": (np.cos(TOWARDS), "m s-1", "northward_wind"),
        },
        {},
        "wind_direction",
    ),
    "SWAN's cartesian angles": (
        {"theta0": (270 - SEA.dir_mean, "degrees", WAVE + "to_direction")},
        {"Directional_convention": "cartesian"},
        "dir_mean",
    ),
    "rain named tp": ({"tp": (SEA.tp / 1e4, "m", ""), "pp1d": (SEA.tp, "s", "")}, {}, "tp"),
    "WAVEWATCH's current": (
        {
            "wnd": (SEA.wind_speed, "m s-1", "wind_speed"),
            "cur": (SEA.current_speed, "m s-1", "sea_water_speed"),
            "curdir": ((SEA.current_direction + 180) % 360, "degree", "direction_of_sea_water_velocity"),
        },
        {},
        "current_direction",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_each_convention_gives_ours(tmp_path, case):
    variables, attrs, name = CASES[case]
    assert_same(read(saved(tmp_path / "a.nc", HEIGHT | variables, **attrs)), "hm0", name)


def test_a_setting_names_any_variable_with_its_unit_and_sense(tmp_path):
    path = saved(tmp_path / "a.nc", {"var7": (100 * SEA.hm0, "", ""), "var8": (SEA.dir_mean + 180, "", "")})
    with pytest.raises(twinsea.InputError, match=r"input\.columns\.hm0"):
        read(path)
    columns = {"hm0": {"column": "var7", "unit": "cm"}, "direction": {"column": "var8", "sense": "to"}}
    assert_same(read(path, columns=columns), "hm0", "dir_mean")


def test_a_buoy_is_no_model_for_its_name_swh_and_era5_is_in_utc(tmp_path):
    assert not read(saved(tmp_path / "a.nc", {"swh": (SEA.hm0, "m", "")}))["modelled"].any()
    table = SEA[["hm0"]].rename(columns={"hm0": "swh"}).rename_axis("valid_time")
    assert_same(read(tmp_path / "a.csv", table.to_csv(), station={"utc_offset": 8}), "hm0")
    with pytest.raises(twinsea.InputError, match="every cell of column 'swh' is empty"):
        read(tmp_path / "a.csv", table.assign(swh=np.nan, latitude=54.0).to_csv())


def test_one_number_is_no_point_of_two_grids(tmp_path):
    for name, unit, step in (("swh", "m", 0.5), ("wind_speed", "m/s", 0.25)):
        values = (("time", "latitude"), np.outer(SEA.hm0, [1, 1, 1]), {"units": unit})
        coords = {"time": SEA.index, "latitude": 54 + step * np.arange(3), "longitude": 3.0}
        xr.Dataset({name: values}, coords).to_netcdf(tmp_path / f"{name}.nc")
    with pytest.raises(twinsea.InputError, match=r"set input\.station to lat,lon"):
        twinsea.read(tmp_path, {"input": {"station": "3"}})
    assert_same(twinsea.read(tmp_path, {"input": {"station": "54.5,3"}}), "hm0")


def spectra(density, units, freq=inputs.FREQ, freq_units="Hz", name="efth"):
    coords = {"time": inputs.hours(30), "freq": ("freq", freq, {"units": freq_units})}
    return xr.Dataset({name: (("time", "freq"), density, {"units": units})}, coords)


@pytest.mark.parametrize(
    "dataset",
    [
        spectra(inputs.densities() / 0.3048**2, "feet^2/Hz"),
        spectra(inputs.densities() / (2 * np.pi), "m2 s rad-1", 2 * np.pi * inputs.FREQ, "rad/s"),
    ],
)
def test_a_file_and_its_dataset_give_one_height(tmp_path, dataset):
    dataset.to_netcdf(tmp_path / "a.nc")
    for records in (read(tmp_path / "a.nc"), twinsea.quality_control(dataset)):
        np.testing.assert_allclose(records["hm0"], inputs.heights(inputs.densities()), rtol=1e-6)


@pytest.mark.parametrize(
    "dataset",
    [
        spectra(inputs.densities() / 7, "m2 s", name="density").assign(
            scale_density=("time", np.full(30, 7.0))
        ),
        spectra(np.log10(inputs.densities() + 1e-12), "log10(m2 s+1E-12)", name="ef"),
    ],
)
def test_packed_densities_are_unpacked(tmp_path, dataset):
    dataset.to_netcdf(tmp_path / "a.nc")
    np.testing.assert_allclose(read(tmp_path / "a.nc")["hm0"], inputs.heights(inputs.densities()), rtol=1e-6)


def test_a_last_direction_that_repeats_the_first_counts_once(tmp_path):
    even = spectra(inputs.densities() / 360, "m2 s degree-1").efth.expand_dims(dir=np.arange(0, 361, 30))
    even.to_netcdf(tmp_path / "a.nc")
    np.testing.assert_allclose(read(tmp_path / "a.nc")["hm0"], inputs.heights(inputs.densities()), rtol=1e-6)


def test_what_a_file_that_was_made_by_hand_says_is_heeded(tmp_path):
    is_bad = np.arange(72) == 5
    variables = {
        "hs": ("time", SEA.hm0 / 0.3048, {"Units": "feet", "ancillary_variables": "hs_q"}),
        "hs_q": ("time", is_bad * 1, {"flag_values": [0, 1], "flag_meanings": "good bad"}),
        "wdir": ("time", SEA.dir_mean + 180, {"long_name": "mean wave direction", "comment": "towards"}),
    }
    coords = {"time": SEA.index + np.timedelta64(8, "h")}
    xr.Dataset(variables, coords, {"time_zone": "UTC+8"}).to_netcdf(tmp_path / "a.nc")
    records = read(tmp_path / "a.nc")
    assert_same(records, "hm0", "dir_mean")
    np.testing.assert_array_equal(records["qc_flag"] == 4, is_bad)


def test_a_zone_in_a_comment_or_in_the_files_own_setting(tmp_path):
    early = SEA.set_axis(SEA.index - np.timedelta64(10, "h"))
    path = saved(tmp_path / "a.nc", HEIGHT, comment="Buoy 3. Times are local (UTC+10).")
    assert_same(read(path), "hm0", truth=early)
    path = saved(tmp_path / "a.nc", HEIGHT)
    assert_same(read(path, time_zone="+10"), "hm0")
    assert_same(read(path, files={"a.nc": {"time_zone": "+10"}}), "hm0", truth=early)


@pytest.mark.parametrize(
    ("attributes", "north"),
    [
        ({"units": "degrees_magnetic"}, North.MAGNETIC),
        ({"units": "degrees magnetic"}, North.MAGNETIC),
        ({"units": "degree", "comment": "relative to magnetic north"}, North.MAGNETIC),
        ({"units": "degrees_true"}, North.TRUE),
        ({"units": "degree"}, North.TRUE),
    ],
)
def test_a_variables_attributes_give_its_north(tmp_path, attributes, north):
    height = {"units": "m", "standard_name": WAVE + "significant_height"}
    direction = attributes | {"standard_name": WAVE + "from_direction"}
    variables = {"hs": ("time", SEA.hm0.values, height), "th": ("time", SEA.dir_mean.values, direction)}
    xr.Dataset(variables, {"time": SEA.index}).to_netcdf(tmp_path / "a.nc")
    assert set(read(tmp_path / "a.nc")["north"].values) == {north}
