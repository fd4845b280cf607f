"""A word that is not understood costs a question or a warning, and never a number."""

import logging
import random

import numpy as np
import pandas as pd
import pytest

import twinsea
from tests.support.inputs import save
from tests.support.runs import run
from tests.support.sea import SEA, assert_same, read, rows_of

ONES = np.ones(len(SEA))
LENGTHS = {"m": 1, "cm": 0.01, "ft": 0.3048, "米": 1}
SPEEDS = {"m/s": 1, "kn": 0.514444, "km/h": 1 / 3.6, "cm/s": 0.01}
SECONDS = {"s": 1, "sec": 1, "秒": 1}
DEGREES = {"deg": 1, "°": 1, "degrees": 1}
# For each quantity, its units, and its names as an upper and a lower part.
WORDS = {
    "hm0": (
        LENGTHS,
        [("Significant", "wave height"), ("Total sea", "Hs"), ("有效", "波高"), ("Wave", "Hm0")],
    ),
    "hmax": (LENGTHS, [("Maximum", "wave height"), ("Wave height", "max"), ("最大", "波高")]),
    "tp": (SECONDS, [("Peak", "period"), ("Wave", "Tp"), ("谱峰", "周期")]),
    "tz": (SECONDS, [("Zero crossing", "period"), ("Wave period", "mean"), ("平均", "周期")]),
    "dir_mean": (DEGREES, [("Wave", "direction"), ("Mean wave", "dir"), ("平均", "波向")]),
    "wind_speed": (SPEEDS, [("Wind", "speed"), ("Mean wind", "speed at 10 m"), ("十分钟平均", "风速")]),
    "wind_direction": (DEGREES, [("Wind", "direction"), ("平均", "风向")]),
    "current_speed": (SPEEDS, [("Current", "speed"), ("表层", "流速")]),
    "current_direction": (DEGREES, [("Current", "direction"), ("表层", "流向")]),
}
SENSES = {"": None, "coming from": "from", "going to": "to", "towards": "to", "relative to true north": None}
DECOYS = [("Swell", "Hs", "m"), ("Wind sea", "Tp", "s"), ("Wind", "gust", "m/s"), ("Water", "temp", "°C")]
UNKNOWN = ["zorb", "qwix", "甲乙"]
NOTES = [
    "Station 7, depth 12 m",
    "观测单位：东海分局",
    "Tide in cm",
    "Exported: 2022-03-14",
    "Checked by J. B.",
]


def composed(rng):
    """A table's text, the truth that it holds, and each quantity's heading, unit and sense."""
    truth = SEA.copy()
    columns = [((upper, lower, f"({unit})"), 3 * ONES) for upper, lower, unit in rng.sample(DECOYS, 2)]
    answers = {}
    for name in ["hm0", *rng.sample([*WORDS][1:], 4)]:
        units, names = WORDS[name]
        upper, lower = rng.choice(names)
        unit = rng.choice([*units])
        if name != "hm0" and rng.random() < 0.4:
            first = rng.randrange(60)
            truth.iloc[first : first + rng.randrange(50), truth.columns.get_loc(name)] = np.nan
        values = truth[name] / units[unit]
        setting = {"unit": unit}
        if "dir" in name:
            said = rng.choice([*SENSES])
            usual = "to" if name.startswith("current") else "from"
            setting["sense"] = SENSES[said] or usual
            values = values if setting["sense"] == usual else (values + 180) % 360
            lower = f"{lower} {said}".strip()
        if rng.random() < 0.15:
            lower = f"{lower} {rng.choice(UNKNOWN)}"
        answers[name] = setting | {"column": f"{upper} {lower} ({unit})"}
        columns.append(((upper, lower, f"({unit})"), values.round(4).astype(object).fillna("")))
    rng.shuffle(columns)

    cuts = rng.choice([[(0, 3)], [(0, 2), (2, 3)], [(0, 1), (1, 3)], [(0, 1), (1, 2), (2, 3)]])
    separator = rng.choice(",;\t")
    header = [
        separator.join(["Time" * (not first), *(" ".join(parts[first:stop]) for parts, _ in columns)])
        for first, stop in cuts
    ]
    above, below = (rng.sample(NOTES, rng.randrange(3)) for _ in range(2))
    body = rows_of(*(values for _, values in columns), separator=separator)
    return "\n".join([*above, *header, body + "\n".join(below)]), truth, answers


@pytest.mark.parametrize(
    "seeds", [range(60), pytest.param(range(60, 1000), marks=pytest.mark.thorough)], ids=["quick", "thorough"]
)
def test_composed_headings_are_read_rightly_or_named(tmp_path, caplog, seeds):
    caplog.set_level(logging.WARNING)
    asked = 0
    for seed in seeds:
        text, truth, answers = composed(random.Random(seed))
        caplog.clear()
        try:
            records = read(tmp_path / "a.csv", text)
            told = caplog.text
            unread = [name for name in answers if name not in records or records[name].isnull().all()]
            assert_same(records, *(answers.keys() - {*unread}), truth=truth)
        except twinsea.InputError as error:
            told, unread = str(error), ["hm0"]
        for name in unread:
            assert any(word in answers[name]["column"] for word in UNKNOWN), (seed, told)
            key = "direction" if name == "dir_mean" else name
            assert f"{answers[name]['column']!r}" in told, (seed, told)
            assert f"input.columns.{key}" in told, (seed, told)
        if unread:
            asked += 1
            advised = {
                name: answers[name]["column"]
                for name in answers
                if any(word in answers[name]["column"] for word in UNKNOWN)
            }
            assert_same(read(tmp_path / "a.csv", columns=advised), *answers, truth=truth)
    assert len(seeds) / 4 < asked < 3 * len(seeds) / 4


TURNED = (SEA.dir_mean + 180) % 360


@pytest.mark.parametrize(
    ("title", "heading", "values"),
    [
        ("", "Direction (deg relative to true north)", SEA.dir_mean),
        ("", "Direction of propagation", TURNED),
        ("", "sea_surface_wave_to_direction", TURNED),
        ("Directions: waves coming from; currents going to", "Dir", SEA.dir_mean),
        ("波向为来向，流向为去向", "波向", SEA.dir_mean),
        ("Wave directions are going to", "Dir", TURNED),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_direction_is_turned_only_by_words_about_it(tmp_path, title, heading, values):
    assert_same(
        read(tmp_path / "a.csv", f"{title}\nTime,Hs,{heading}\n" + rows_of("hm0", values)), "dir_mean"
    )


def test_points_of_the_compass_and_calms(tmp_path):
    cells = ["北", "东北偏北", "北东北", "ENE", "south-west", "西北偏西", "C", "361"]
    records = read(tmp_path / "a.csv", "时间,有效波高,波向\n" + rows_of("hm0", cells * 9))
    np.testing.assert_array_equal(records["dir_mean"][:8], [0, 22.5, 22.5, 67.5, 225, 292.5, np.nan, np.nan])


def test_a_code_for_no_value_is_one_with_its_unit_too(tmp_path):
    cells = ["99.9 kn", *(f"{speed / 0.514444:.3f} kn" for speed in SEA.wind_speed[1:])]
    records = read(tmp_path / "a.csv", "Time,Hs,Wind speed\n" + rows_of("hm0", cells))
    np.testing.assert_allclose(records["wind_speed"], [np.nan, *SEA.wind_speed[1:]], atol=0.001)


def test_flood_and_ebb_are_one_speed(tmp_path, caplog):
    signed = SEA.current_speed * np.where(SEA.current_direction > 180, -1, 1)
    assert_same(read(tmp_path / "a.csv", "Time,Hs,Current\n" + rows_of("hm0", signed)), "current_speed")
    assert "has both signs" in caplog.text


def test_waves_that_run_against_the_strongest_winds_are_doubted(tmp_path, caplog):
    hour = np.arange(400)
    table = pd.DataFrame({"time": pd.date_range("2021", periods=400, freq="h"), "Hs": 2 + np.sin(hour / 9)})
    table = table.assign(Dir=hour % 40 + 200, WSPD=10 + 5 * np.sin(hour / 9), WDIR=hour % 30 + 20)
    read(tmp_path / "a.csv", table)
    assert "runs against the strongest winds" in caplog.text


def test_a_station_with_h10_alone_gets_its_tables_and_a_marked_hm0(tmp_path):
    results = run(
        save(tmp_path / "a.csv", "时间,H1/10(m)\n" + rows_of((1.273 * SEA.hm0).round(3))), tmp_path / "out"
    )
    assert_same(results.records, "hm0")
    basis = results.records["basis"]
    assert basis.attrs["flag_meanings"].split()[basis.values[0]] == "converted_from_h10"
    assert any("converted from H1/10" in line for line in results.summary["warnings"])


def test_settings_hold_for_some_files_alone(tmp_path):
    save(tmp_path / "waves.csv", "Time,X1\n" + rows_of((100 * SEA.hm0).round()))
    late = SEA.index + pd.Timedelta(hours=8)
    save(
        tmp_path / "wind.csv",
        "Time,X1,X2\n" + rows_of(3.6 * SEA.wind_speed, 270 - SEA.wind_direction, time=late),
    )
    wind = {
        "wind_speed": {"column": "X1", "unit": "km/h"},
        "wind_direction": {"column": 3, "sense": "cartesian"},
    }
    files = {
        "wav*": {"columns": {"hm0": "X1"}, "units": "cm"},
        "wind.csv": {"columns": wind, "time_zone": "+8"},
    }
    assert_same(read(tmp_path, files=files), "hm0", "wind_speed", "wind_direction")
    with pytest.raises(twinsea.ConfigError, match="no input file has a name like 'tide"):
        read(tmp_path, files={"tide*": {"units": "cm"}})


def test_what_finds_nothing_to_act_on_is_warned_of_once(tmp_path):
    for name, part in (("a", SEA[:36]), ("b", SEA[36:])):
        save(tmp_path / f"{name}.csv", "Time,Hs,Zorb\n" + rows_of(part.hm0, part.tp, time=part.index))
    save(
        tmp_path / "c.csv",
        "Time,Wind speed\n" + rows_of("wind_speed", time=SEA.index + pd.Timedelta(days=365)),
    )
    settings = {"input": {"paths": tmp_path, "columns": {"tp": "Zrob"}}, "report": {"enabled": False}}
    warnings = twinsea.run(settings | {"out": tmp_path / "out"}).summary["warnings"]
    for words in ("names 'Zrob', which no file has", "c.csv: its wind", "and 1 more files: column 'Zorb'"):
        assert sum(words in line for line in warnings) == 1, warnings


def test_inspect_shows_the_plan_and_init_writes_what_is_open(cli, tmp_path):
    path = save(tmp_path / "a.csv", "Time,Hs zorb (m),Tp,Battery\n" + rows_of("hm0", "tp", 12 * ONES))
    shown = cli("inspect", path).text
    assert all(words in shown for words in ("8.3, 8.39, 8.48", "s (assumed)", "no bearing on waves"))
    assert cli("init", path).status == 0
    lines = (
        (tmp_path / "twinsea.yaml").read_text().replace("# columns", "columns").replace("#   hm0", "  hm0")
    )
    assert_same(twinsea.read(path, save(tmp_path / "filled.yaml", lines)), "hm0", "tp")


def test_input_takes_the_list_that_a_shell_makes(cli, tmp_path):
    paths = [
        save(tmp_path / f"{day}.csv", part[["hm0"]].to_csv()) for day, part in SEA.groupby(SEA.index.day)
    ]
    settings = save(tmp_path / "site.yaml", "report: {enabled: false}\n")
    assert cli("run", settings, "--input", *paths, "--out", "out").status == 0
    assert_same(twinsea.read(tmp_path / "out/records.nc"), "hm0")


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("Heights converted from feet to metres\n" + "Time,Hs\n" + rows_of("hm0"), {"units": "m"}),
        ("Datum: MLLW, feet\n" + "Time,Hs\n" + rows_of("hm0"), {"units": "m"}),
        ("Time,Hs (pulgadas)\n" + rows_of(SEA.hm0 / 0.0254), {"units": "in"}),
        ("Time (BRT),Hs\n" + rows_of("hm0", time=SEA.index - pd.Timedelta(hours=3)), {"time_zone": "-3"}),
        ("Time,Hs,Valid\n" + rows_of("hm0", ["TRUE"] * 71 + ["FALSE"]), {"good_flags": ["true"]}),
        (
            "A,B,Hs\n" + rows_of(SEA.index, "hm0", time=SEA.index + pd.Timedelta(hours=2)),
            {"columns": {"time": "B"}},
        ),
        (
            "Date,Timestamp,Hs\n"
            + rows_of(SEA.index, "hm0", time=SEA.index.where(SEA.index.day > 13, SEA.index[-1])),
            {"columns": {"time": "Timestamp"}},
        ),
        ("说明：波高扩大10倍\n时间,有效波高\n" + rows_of((10 * SEA.hm0).round(1)), {"units": "dm"}),
    ],
    ids=range(8),
)
def test_what_could_be_read_in_two_ways_is_asked(tmp_path, text, answer):
    with pytest.raises(twinsea.InputError, match=rf"input\.{min(answer)}"):
        read(tmp_path / "a.csv", text)
    assert_same(read(tmp_path / "a.csv", **answer), "hm0")


@pytest.mark.parametrize(
    "header",
    [
        "Directions are not coming from\nTime,Hs,X,Dir",
        "Time,Hs,X,Wave heading",
        "Time,Hs,X,WDir",
        "Time,Hs,Swell height,Direction",
    ],
)
def test_a_direction_in_doubt_is_left_out_and_named(tmp_path, caplog, header):
    records = read(tmp_path / "a.csv", f"{header}\n" + rows_of("hm0", ONES, "dir_mean"))
    assert records["dir_mean"].isnull().all()
    assert "input.columns.direction" in caplog.text


@pytest.mark.parametrize(
    "note",
    [
        "Dir: going to",
        "WD: from which. Dir: to which waves travel",
        "Hindcast; mean direction to which waves are travelling",
    ],
)
def test_a_note_on_the_waves_turns_no_wind(tmp_path, note):
    text = f"{note}\nTime,Hs,Dir,WS,WD\n" + rows_of("hm0", TURNED, "wind_speed", "wind_direction")
    assert_same(read(tmp_path / "a.csv", text), "dir_mean", "wind_direction")


def test_a_factor_in_a_heading_is_asked_about_even_in_a_named_column(tmp_path, caplog):
    text = "Time,Hs,Tp x10 (s)\n" + rows_of("hm0", (10 * SEA.tp).round(1))
    assert read(tmp_path / "a.csv", text, columns={"tp": 3})["tp"].isnull().all()
    assert "has the factor 'x10'" in caplog.text
    assert_same(read(tmp_path / "a.csv", columns={"tp": {"column": 3, "unit": "0.1 s"}}), "tp")


def test_the_codes_of_chinese_stations_are_no_heights(tmp_path):
    records = read(tmp_path / "a.csv", "时间,有效波高\n" + rows_of([999.8, 999.7, *SEA.hm0[2:]]))
    np.testing.assert_array_equal(records["hm0"], [np.nan, np.nan, *SEA.hm0[2:]])
