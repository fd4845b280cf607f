"""Where a table's header, body and notes lie, and the shapes that are turned to one row for each time."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import twinsea
from tests.support.sea import SEA, assert_same, read, rows_of, sea

TIME = SEA.index
ONES = np.ones(len(SEA))
BODY = rows_of("hm0", "tp")
PLAIN = "Time,Hs (m),Tp (s)\n" + BODY
BEIJING = TIME + pd.Timedelta(hours=8)
LONG = SEA[["hm0", "tp"]].set_axis(["有效波高", "谱峰周期"], axis=1).stack().reset_index()
HTML = SEA[["hm0", "tp"]].reset_index().to_html(index=False)

LAYOUTS = {
    "a line break in a heading": 'Time,"Hs\n(ft)","Tp\n(s)"\n' + rows_of((SEA.hm0 / 0.3048).round(3), "tp"),
    "statistics under a height": "时间,波高(m),,谱峰周期(s)\n,最大,有效,\n" + rows_of("hmax", "hm0", "tp"),
    "groups over quantities": ",Swell,,Total sea,\nTime,Hs,Tp,Hs,Tp\n"
    + rows_of(ONES, 12 * ONES, "hm0", "tp"),
    "units of other things": "Time,Air temp,RH,Battery,Tide,Hs,Tp\nUTC,°C,%,V,cm,m,s\n"
    + rows_of(20 * ONES, 80 * ONES, 12 * ONES, 215 * ONES, "hm0", "tp"),
    "TOA5": '"TOA5","Pier","CR1000X","1","Std.05","CPU:a.CR1X","4821","Hourly"\n'
    '"TIMESTAMP","RECORD","Rain_Tot","Hs","Tp"\n"TS","RN","mm","meters","seconds"\n"","","Tot","Smp","Smp"\n'
    + rows_of(range(72), 0 * ONES, "hm0", "tp"),
    "ERDDAP": "time,z,sea_surface_wave_significant_height,"
    "sea_surface_wave_period_at_variance_spectral_density_maximum\nUTC,m,m,s\n"
    + rows_of(0 * ONES, "hm0", "tp", time=TIME.strftime("%FT%TZ")),
    "MIKE": "Point 1\nTime\tSign. Wave Height\tPeak Wave Period\nUnit\t100078\t1007\t0\t100283\t1400\t0\n"
    + rows_of((100 * SEA.hm0).round(), "tp", separator="\t"),
    "SWAN": "%\n% Run:01  Table:P1\n%  Time  Hsig  RTpeak\n%  [ ]  [m]  [sec]\n%\n"
    + rows_of("hm0", "tp", separator="  ", time=TIME.strftime("%Y%m%d.%H%M%S")),
    "a title with a date": "Wave data,,\nExported: 2022-03-14,,\n" + PLAIN,
    "totals above": "Height,0.9,0.95,0.5,0.2,0.1,0.3\nTime,Hs,Tp,A,B,C,D\n"
    + rows_of("hm0", "tp", *[ONES] * 4),
    "a long legend below": PLAIN + "".join(f"name{letter} : what it holds\n" for letter in "ABCDEFGHIJKLMN"),
    "a unit in a legend below": "Time,Hs,Tp\n"
    + rows_of((100 * SEA.hm0).round(), "tp")
    + "\nHs: wave height, cm",
    "a zone below": "时间,有效波高,谱峰周期\n"
    + rows_of("hm0", "tp", time=BEIJING)
    + "注：表中时间为北京时间",
    "another table below": PLAIN + "\nDaily\nDate,Mean Hs,Max Hs\n2021-07-13,1.2,1.9\n2021-07-17,1.6,2.2\n",
    "a repeated header": PLAIN.replace("\n2021-07-14 00", "\nTime,Hs (m),Tp (s)\n2021-07-14 00"),
    "remarks on some rows": PLAIN.replace("\n2021-07-14 00", ",buoy serviced\n2021-07-14 00"),
    "a time parted by spaces": "Fecha (GMT)\tAltura de ola(m)\tPeriodo de pico(s)\n"
    + rows_of("hm0", "tp", separator="\t", time=TIME.strftime("%Y %m %d %H")),
    "a date once a day": "Date,Time,Hs,Tp\n"
    + rows_of(TIME.time, "hm0", "tp", time=np.where(TIME.hour == 0, TIME.strftime("%F"), "")),
    "a month in the title": "大陈站 2021年7月 月报表\n日,时,有效波高,谱峰周期\n"
    + rows_of(TIME.hour, "hm0", "tp", time=TIME.day),
    "a year in the title": "Waves of 2021\nTime,Hs,Tp\n"
    + rows_of("hm0", "tp", time=TIME.strftime("%d-%b %H:%M")),
    "times of a database": "create_time,obs_time,hs,tp\n"
    + rows_of(TIME, "hm0", "tp", time=TIME + pd.Timedelta(minutes=7)),
    "a surge named ss": "time,ss[m],hs[m],tp[s]\n" + rows_of(0.4 * ONES, "hm0", "tp"),
    "no offset": "UTC offset: none; depth 12 m\n" + PLAIN,
    "labels over their values": "latitude,utc_offset_seconds,timezone,timezone_abbreviation\n"
    "32.5,28800,Asia/Shanghai,GMT+8\n\ntime,wave_height (m),tp\n" + rows_of("hm0", "tp", time=BEIJING),
    "long form": LONG.set_axis(["时间", "要素", "数值"], axis=1),
    "long form of a historian": LONG.set_axis(["ts", "tag", "val"], axis=1),
    "times across the columns": SEA[["hm0", "tp"]].rename_axis(columns="parameter").T.to_csv(),
    "a note beside the table": "Time,Hs,Tp,Notes\n"
    + rows_of((100 * SEA.hm0).round(), "tp", ["Heights in cm", *[""] * 71]),
    "scaled units in a note": "单位：波高0.1m，周期0.1s\n时间,有效波高,谱峰周期\n"
    + rows_of((10 * SEA.hm0).round(1), (10 * SEA.tp).round(1)),
    "the time of receipt first": "received,measured,hs,tp\n"
    + rows_of(TIME, "hm0", "tp", time=TIME + pd.Timedelta(minutes=95)),
    "a clock with points": "Time,Hs,Tp\n" + rows_of("hm0", "tp", time=TIME.strftime("%d-%b-%y %I.%M.%S %p")),
    "Oceanweather's times": "CCYYMM,DDHHmm,HS,TP\n"
    + rows_of(TIME.strftime("%d%H%M"), "hm0", "tp", time=TIME.strftime("%Y%m")),
    "fixed widths with an empty column": "YEAR MO DY HR    Hs  Depth     Tp\n"
    "     UTC          m      m    sec\n"
    + "".join(f"{row.Index:%Y %m %d %H}{row.hm0:6.2f}{row.tp:14.2f}\n" for row in SEA.itertuples()),
    "units under a name of their own": LONG.set_axis(["time", "TagName", "Value"], axis=1).assign(
        Value=LONG[0] * np.tile([100, 1], 72), EngUnits=["cm", "s"] * 72
    ),
    "a zone in a quoted heading": '"#","Date Time, GMT+08:00","Wave Height, m","Tp"\n'
    + rows_of(BEIJING, "hm0", "tp", time=range(72)),
    "a peak frequency and an epoch": "ts,hs,fp\n"
    + rows_of("hm0", 1 / SEA.tp, time=TIME.as_unit("ms").astype(int)),
    "a Chinese comma in a remark": "时间,有效波高,备注,谱峰周期\n"
    + rows_of("hm0", ["阴，有小雨", ""] * 36, "tp"),
    "units in the cells": "Time\tHs\tTp\n"
    + rows_of(SEA.hm0.astype(str) + " m", SEA.tp.astype(str) + " s", separator="\t"),
    "a web page": f"<html><body><p>Site A</p>{HTML}</body></html>",
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_gives_the_clean_result(tmp_path, name):
    assert_same(read(tmp_path / "a.xls", LAYOUTS[name]), "hm0", "tp")


@pytest.mark.parametrize("gap", [slice(280, 310), slice(0, 400), slice(30, None)], ids=str)
@pytest.mark.parametrize("word", ["", "offline"])
def test_a_column_counts_wherever_its_values_lie(tmp_path, gap, word):
    truth = sea(700)
    truth.iloc[gap, truth.columns.get_loc("tp")] = np.nan
    assert_same(read(tmp_path / "a.csv", truth.to_csv(na_rep=word)), "hm0", "tp", truth=truth)


def test_a_blank_among_fixed_widths_moves_no_value(tmp_path):
    truth = SEA.assign(tp=SEA.tp.mask(TIME.hour == 5))
    lines = (f"{row.Index:%F %H:%M}{row.hm0:7.2f}{row.tp:7.2f}{row.tz:7.2f}\n" for row in truth.itertuples())
    text = "Date       Time      Hs     Tp     Tz\n" + "".join(lines).replace("nan", "   ")
    assert_same(read(tmp_path / "a.txt", text), "hm0", "tp", "tz", truth=truth)


def test_a_short_row_whose_values_have_no_place_gives_none(tmp_path, caplog):
    lines = rows_of("hm0", "tp", "tz", separator=" ", time=TIME.strftime("%FT%R")).split("\n")
    lines[9] = f"{TIME[9]:%FT%R} 8.12 6.34"
    records = read(tmp_path / "a.txt", "time Hs Tp Tz\n" + "\n".join(lines))
    assert np.isnan(records["hm0"][9])
    assert "rows with too few cells: 1, first at line 11" in caplog.text


def workbook(path, sheets, merged=(), hidden=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
    book.save(path)
    return path


def test_day_by_hour_takes_its_month_and_quantity_from_the_title(tmp_path):
    days = [[13 + day, *row, row.mean()] for day, row in enumerate(100 * SEA.hm0.to_numpy().reshape(3, 24))]
    rows = [["2021年 逐时有效波高 单位：cm"], ["日期", *range(24), "日平均"], *days, ["月最大", 210]]
    assert_same(read(workbook(tmp_path / "a.xlsx", {"7月": rows})), "hm0")
    rows[0] = ["2021年6月 逐时有效波高 单位：cm"]
    with pytest.raises(twinsea.InputError, match=r"several; set input\.start"):
        read(workbook(tmp_path / "a.xlsx", {"7月": rows}))
    assert_same(read(tmp_path / "a.xlsx", start="2021-07-13"), "hm0")


def test_a_group_of_columns_for_each_hour(tmp_path):
    truth = SEA[TIME.hour.isin([8, 14])]
    days = [[TIME[24 * day], *row] for day, row in enumerate(truth[["hm0", "tz"]].to_numpy().reshape(3, 4))]
    rows = [["日期", "08时", None, "14时"], [None, *["波高(m)", "周期(s)"] * 2], *days]
    assert_same(
        read(workbook(tmp_path / "a.xlsx", {"a": rows}, ["B1:C1", "D1:E1"])), "hm0", "tz", truth=truth
    )


def test_a_hidden_copy_yields_to_the_visible_sheet(tmp_path):
    sheets = {
        name: [["time", "Hs"], *zip(TIME, factor * SEA.hm0, strict=True)]
        for name, factor in (("old", 2), ("new", 1))
    }
    assert_same(read(workbook(tmp_path / "a.xlsx", sheets, hidden=["old"])), "hm0")


def test_dates_that_change_their_order_once_stay_in_a_row(tmp_path):
    truth = sea(24 * 120, "2018-11-01").iloc[::6]
    stamps = np.where(
        truth.index.year == 2018, truth.index.strftime("%m/%d/%Y %R"), truth.index.strftime("%d/%m/%Y %R")
    )
    assert_same(read(tmp_path / "a.csv", "Time,Hs\n" + rows_of(truth.hm0, time=stamps)), "hm0", truth=truth)
    stamps = np.where(
        truth.index.day % 2, truth.index.strftime("%m/%d/%Y %R"), truth.index.strftime("%d/%m/%Y %R")
    )
    with pytest.raises(twinsea.InputError, match="some dates have the day first"):
        read(tmp_path / "a.csv", "Time,Hs\n" + rows_of(truth.hm0, time=stamps))


@pytest.mark.parametrize("step", [1, -1])
def test_summer_time_is_followed_in_either_order_of_the_rows(tmp_path, step):
    truth = sea(start="2021-10-29")
    local = truth.index.tz_localize("UTC").tz_convert("Europe/London").tz_localize(None)
    text = "Time (GMT/BST),Hs\n" + rows_of(truth.hm0[::step], time=local[::step])
    assert_same(read(tmp_path / "a.csv", text), "hm0", truth=truth)


def test_a_sheet_of_notes_speaks_for_the_others(tmp_path):
    rows = zip(BEIJING, SEA.hm0 / 0.3048, SEA.dir_mean + 180, strict=True)
    notes = [["Time zone", "UTC+8"], ["Heights in feet"], ["Wave directions are going to"]]
    path = workbook(tmp_path / "a.xlsx", {"Notes": notes, "Data": [["Time", "Hs", "Dir"], *rows]})
    assert_same(read(path), "hm0", "dir_mean")


def test_hours_of_a_twelve_hour_clock_under_a_title_with_a_unit(tmp_path):
    days = pd.DataFrame(SEA.hm0.to_numpy().reshape(3, 24) / 0.3048, pd.Index([13, 14, 15], name="Day"))
    days.columns = [f"{(hour - 1) % 12 + 1} {'AM' if hour < 12 else 'PM'}" for hour in range(24)]
    assert_same(read(tmp_path / "a.csv", "Hs in feet for Jul-2021\n" + days.to_csv()), "hm0")
