"""Plain tables: an untidy file gives the result of the clean one, or a message that names the setting."""

import numpy as np
import pandas as pd
import pytest

import twinsea
from tests.support import inputs
from tests.support.inputs import HM0, save

FRAMES = {"series": lambda: inputs.series_frame(60), "spectra": inputs.spectra_frame}


def text(frame, **options):
    return frame.to_csv(index=False, **options)


def dated(frame, spelling):
    return text(frame.assign(time=frame["time"].dt.strftime(spelling)))


def chinese(frame, time="时间"):
    return text(frame.rename(columns={"time": time, "elevation": "波面"}))


UNTIDY = {
    "BOM": lambda f: text(f).encode("utf-8-sig"),
    "UTF-16": lambda f: text(f, sep="\t").encode("utf-16"),
    "UTF-16 with no mark": lambda f: text(f).encode("utf-16-be"),
    "GBK": lambda f: chinese(f).encode("gbk"),
    "Big5": lambda f: chinese(f, "時間").encode("big5"),
    "capitals": lambda f: text(f).upper(),
    "decimal commas": lambda f: text(
        f.rename(columns=lambda name: name.replace(".", ",")), sep=";", decimal=","
    ),
    "spaces": lambda f: text(f).replace(",", "   "),
    "quotes": lambda f: text(f, quoting=1),
    "titles": lambda f: "Station 7, winter 2018\nExported 2019-02-03\n\n" + text(f),
    "empty rows": lambda f: text(f).replace("\n", "\n\n", 9).replace("\n\n", "\n,\n", 2) + "\n\n",
    "typographic": lambda f: text(f).replace(",-", ",\u2212").replace("7", "７"),
    "CRLF": lambda f: text(f, lineterminator="\r\n"),
    "CR": lambda f: text(f, lineterminator="\r"),
    "no last line end": lambda f: text(f).rstrip(),
    "trailing delimiter": lambda f: text(f).replace("\n", ",\n"),
    "row numbers": lambda f: f.to_csv(),
    "newest first": lambda f: text(f[::-1]),
    "day first": lambda f: dated(f, "%d/%m/%Y %H:%M:%S.%f"),
    "month first": lambda f: dated(f, "%m/%d/%Y %I:%M:%S.%f %p"),
    "month by name": lambda f: dated(f, "%d-%b-%Y %H:%M:%S.%f"),
    "Chinese dates": lambda f: dated(f, "%Y年%m月%d日 %H:%M:%S.%f"),
    "zoned": lambda f: dated(f.assign(time=f["time"] + pd.Timedelta(hours=8)), "%Y-%m-%dT%H:%M:%S.%f+08:00"),
    "date and clock apart": lambda f: (
        dated(f, "%Y/%m/%d,%H:%M:%S.%f").replace('"', "").replace("time", "date,time")
    ),
    "epoch seconds": lambda f: text(f.assign(time=f["time"].dt.as_unit("ms").astype(int) / 1000)),
}


@pytest.mark.parametrize("variant", UNTIDY)
@pytest.mark.parametrize("kind", FRAMES)
def test_an_untidy_table_gives_the_clean_result(tmp_path, kind, variant):
    frame = FRAMES[kind]()
    clean, untidy = (
        twinsea.read(save(tmp_path / "table.csv", content)) for content in (frame, UNTIDY[variant](frame))
    )
    assert clean.identical(untidy)


def test_clean_tables_give_the_known_heights(tmp_path):
    np.testing.assert_allclose(
        twinsea.read(save(tmp_path / "a.csv", inputs.series_frame(60)))["hm0"], [HM0] * 2, rtol=0.01
    )
    np.testing.assert_array_equal(
        twinsea.read(save(tmp_path / "b.csv", inputs.spectra_frame()))["efth"], inputs.densities()
    )


@pytest.mark.parametrize(
    ("heading", "metres"),
    [("Elevation (cm)", 0.01), ("eta_mm", 0.001), ("z [ft]", 0.3048), ("波面/厘米", 0.01)],
)
def test_units_in_the_header(tmp_path, heading, metres):
    frame = inputs.series_frame(30)
    frame[heading] = frame.pop("elevation") / metres
    assert twinsea.read(save(tmp_path / "a.csv", frame))["hm0"].item() == pytest.approx(HM0, rel=0.01)


@pytest.mark.parametrize(
    ("change", "setting", "value"),
    [
        (
            lambda f: dated(f.assign(time=f["time"] - pd.Timedelta(days=10)), "%d/%m/%Y %H:%M:%S.%f"),
            "date_order",
            "dmy",
        ),
        (lambda f: text(f.assign(time=np.arange(len(f)) / 2)), "start", "2018-01-13"),
        (lambda f: text(f.rename(columns={"elevation": "gauge 3"})), "columns", {"elevation": "gauge 3"}),
        (lambda f: text(f.rename(columns={"elevation": "elevation (counts)"})), "units", "m"),
        (lambda f: dated(f, "%Y-%m-%d %H:%M:%S"), "sample_interval", 0.5),
    ],
)
def test_what_is_ambiguous_names_the_setting_that_settles_it(tmp_path, change, setting, value):
    path = save(tmp_path / "a.csv", change(inputs.series_frame(30)))
    with pytest.raises(twinsea.InputError, match=rf"a\.csv: .*input\.{setting}"):
        twinsea.read(path)
    assert twinsea.read(path, {"input": {setting: value}})["hm0"].item() == pytest.approx(HM0, rel=0.01)


def test_a_series_in_bare_seconds_is_cut_from_its_start(tmp_path):
    seconds, settings = np.arange(8192) / 2, {"start": "2018-01-13T00:07", "record_seconds": 1024}
    records = twinsea.read(
        save(tmp_path / "a.dat", inputs.rows(seconds, inputs.elevation(seconds))), {"input": settings}
    )
    assert records["duration"].values.tolist() == [1024] * 4
    assert records["time"].values[0] == np.datetime64("2018-01-13T00:07")


def test_bursts_are_parted_by_their_gaps(tmp_path):
    starts = inputs.hours(3) + pd.Timedelta(minutes=20)
    records = twinsea.read(
        save(tmp_path / "a.csv", pd.concat([inputs.series_frame(17, start=start) for start in starts]))
    )
    np.testing.assert_array_equal(records["time"], starts)
    assert (records["duration"] == 17 * 60).all()


@pytest.mark.parametrize(
    "cuts",
    [[(0, 5000), (5000, 14400)], [(0, 9000), (4000, 14400), (100, 200)], [(0, 7200), (7200, 14400)]],
    ids=str,
)
def test_how_a_series_is_split_into_files_changes_nothing(tmp_path, cuts):
    frame, config = inputs.series_frame(120), {"station": {"name": "a"}}
    whole = twinsea.read(save(tmp_path / "whole.txt", frame), config)
    assert twinsea.read(
        [save(tmp_path / f"{n}.csv", frame[slice(*cut)]) for n, cut in enumerate(cuts)], config
    ).identical(whole)


def test_heave_and_pressure_add_up_and_take_the_response(tmp_path):
    frame = inputs.series_frame(30, 0.59)
    frame = frame.assign(Ship=70 * frame["elevation"], Hull=30 * frame.pop("elevation"))
    settings = {
        "columns": {"heave": "Ship", "pressure": "Hull"},
        "units": "cm",
        "response": [[0.1, 1], [0.11, 2]],
    }
    expected = 4 * np.sqrt(((inputs.AMPLITUDES * [1, 2, 2]) ** 2).sum() / 2)
    assert twinsea.read(save(tmp_path / "a.csv", frame), {"input": settings})["hm0"].item() == pytest.approx(
        expected, rel=0.01
    )


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame({"time": inputs.hours(50), "temperature": np.linspace(4, 9, 50)}),
        pd.DataFrame({"time": inputs.hours(50), "water level": np.sin(np.arange(50) / 2)}),
        inputs.spectra_frame().assign(**{f"{f:.4g}": 200 + 100 * f for f in inputs.FREQ}),
        inputs.spectra_frame().set_axis(["time", *range(1, 39)], axis=1),
    ],
    ids=["temperature", "tide", "directions", "depth cells"],
)
def test_other_tables_never_pass_for_waves(tmp_path, table):
    with pytest.raises(twinsea.InputError, match=r"a\.csv"):
        twinsea.read(save(tmp_path / "a.csv", table))
