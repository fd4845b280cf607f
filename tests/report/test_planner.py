"""The report's answers, basis and tables, and the workbook's pages, on seas that can be counted by hand."""

import html
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

import twinsea
from tests.support.long_seas import YEARS, wander

STATION = {"latitude": 32.6, "longitude": 238.3, "depth": 21, "utc_offset": 8, "instrument": "=Waverider <i>"}
OPERATIONS = [
    {
        "name": "<b>piles",
        "repeat": 20,
        "alpha": 0.8,
        "limits": {"wind": 15, "tp": 12, "dir_mean": [330, 30]},
        "steps": [
            {"name": "position", "hours": 12, "limits": {"hm0": 5}},
            {"name": "=<i>drive", "hours": 12, "limits": {"hm0": 2.5}},
        ],
    }
]


def seasonal_sea(years):
    """Calm from June to August alone, with 30 h missing in the first March."""
    time = YEARS[YEARS.year < 2011 + years]
    ripple = 0.05 * wander(1, 10, time.size)
    is_summer = time.month.isin([6, 7, 8])
    hm0 = (
        pd.Series(np.where(is_summer, 1.0, 2 + 0.8 * np.sin(np.arange(time.size) / 20))).rolling(9, 1).mean()
    )
    columns = {
        "hm0": hm0.to_numpy() + ripple,
        "tp": 8 + 5 * ripple,
        "mean wave direction": 200 * ripple % 360,
    }
    sea = pd.DataFrame(columns | {"wind speed 10m": 7 + 10 * ripple}, time.rename("time")).round(3)
    return sea.drop(sea.loc["2011-03-10 00:00":"2011-03-11 05:00"].index)


def run(folder, years, language="en"):
    seasonal_sea(years).to_csv(folder / "sea.csv")
    config = {"station": STATION, "workability": {"operations": OPERATIONS}, "report": {"language": language}}
    return twinsea.run({"input": {"paths": folder / "sea.csv"}, "out": folder / "out"} | config)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return run(tmp_path_factory.mktemp("planner"), years=3)


def page_of(results):
    return (results.out / "report.html").read_text()


def text_of(page):
    return " ".join(html.unescape(re.sub(r"(?s)<(script|style)\b.*?</\1>|<[^>]*>", " ", page)).split())


def test_the_first_table_says_when_to_start_and_the_basis_follows(results):
    answers, _, rest = text_of(page_of(results)).partition("Table 2. ")
    assert re.search(r"<b>piles 2011–2013, measured Start in Ju[nl]: the 20 jobs then take 20 days", answers)
    assert "with 0 lost to weather" in answers
    assert "With only 3 years" in answers
    assert "30 h are missing" in answers
    for words in (
        "Position 32.600° N, 121.700° W",
        "Water depth 21 m",
        "Instrument =Waverider <i>; plain table, in sea.csv",
        "Period 2011-01-01 00:00 to 2013-12-31 23:00",
        "Clock UTC+8",
        "wind speed ≤ 12 m/s (0.8 × 15); peak period ≤ 12 s; mean direction from 330° clockwise to 30°",
        "Step 2, =<i>drive 12 h without a break; significant wave height ≤ 2 m (0.8 × 2.5)",
        "Wind height 10 m",
        f"twinsea {twinsea.__version__}",
    ):
        assert words in rest
    assert not re.search("<[bi]>", page_of(results))


def test_tables_and_figures_are_numbered_in_order_and_storms_are_on_the_stations_clock(results):
    page = page_of(results)
    text = text_of(page)
    for kind, count in (
        ("Figure", page.count("<figure")),
        ("Table", page.count("<table") - page.count("<details>")),
    ):
        assert re.findall(rf"{kind} (\d+)\. ", text) == [str(number + 1) for number in range(count)]
    assert f"1 {seasonal_sea(3)['hm0'].idxmax():%Y-%m-%d %H:%M}" in text
    assert 'class="shaded"' in page


def test_missing_hours_fall_in_their_month(results):
    missing = results.tables["monthly"].set_index("month")["missing_hours"]
    assert missing[missing > 0].to_dict() == {"2011-03": 30, "all": 30}


def test_many_years_print_as_few_rows_as_one(results, tmp_path):
    def printed_rows(results):
        return re.sub(r"(?s)<details>.*?</details>", "", page_of(results)).count("<tr")

    assert printed_rows(results) <= printed_rows(run(tmp_path, years=1)) + 3  # For the longer return periods.


def test_the_workbook_has_the_basis_percentages_and_matrices(results):
    book = openpyxl.load_workbook(results.out / "tables.xlsx")
    basis = dict(book.worksheets[0].iter_rows(values_only=True))
    assert basis["Water depth"] == "21 m"
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    formats = {head.value: cell.number_format for head, cell in zip(*book["workability"][1:2], strict=True)}
    assert (formats["workable"], formats["mean wait (h)"]) == ("0.0%", "General")

    def matrix(name):
        heading, *rows = book[name].iter_rows(min_row=3, values_only=True)
        return pd.DataFrame(rows, columns=heading)

    sea = seasonal_sea(3)
    scatter = matrix("scatter_matrix").set_index("Hm0 (m)")
    in_class = sea["hm0"].between(1, 1.5, "left") & sea["tp"].between(8, 8.5, "left")
    assert scatter.loc["1–1.5", "8–8.5"] == pytest.approx(in_class.mean())
    assert scatter.loc["all", "all"] == pytest.approx(1)
    is_north = (sea["mean wave direction"] + 11.25) % 360 < 22.5
    assert matrix("rose_matrix")["N"].iloc[-1] == pytest.approx(is_north.mean())
    persistence = matrix("persistence_matrix").set_index(["Hm0 up to (m)", "window (h)"])
    assert (persistence.loc[(1.5, 72), "Jul"], persistence.loc[(1.5, 72), "Jan"]) == (1, 0)


def test_chinese_has_limits_in_words_and_beijing_time(tmp_path):
    text = text_of(page_of(run(tmp_path, years=1, language="zh")))
    assert "风速 ≤ 12 m/s" in text
    assert "北京时间" in text
    assert not re.search(r"hm0|wind_|dir_mean|UTC\+8 [^(]", text)


def answers_for(sea, folder, operation):
    sea.round(3).rename_axis("time").to_csv(folder / "sea.csv")
    config = {"input": {"paths": folder / "sea.csv"}, "workability": {"operations": [operation]}}
    page = page_of(twinsea.run(config | {"out": folder / "out", "climate": {"storms": 1}}))
    return text_of(page.partition('id="answers"')[2].partition("</section>")[0])


def test_gaps_in_every_month_still_leave_a_quickest_start(tmp_path):
    sea = seasonal_sea(3)[["hm0"]]
    has_gap = (sea.index.year == 2012) & (sea.index.day >= 12) & (sea.index.day < 18)
    campaign = {"name": "piles", "hours": 12, "repeat": 30, "limits": {"hm0": 1.8}}
    answers = answers_for(sea[~has_gap], tmp_path, campaign)
    assert re.search("A start in Ju[nl] looks quickest: the 30 jobs then take at least 15 days", answers)


def test_the_commonest_direction_is_a_share_of_the_records_that_have_one(tmp_path):
    sea = seasonal_sea(1)[["hm0"]].loc["2011-04":"2011-05"]
    sea["mean wave direction"] = np.where(sea.index.month == 4, 90 + np.sin(np.arange(len(sea))), np.nan)
    answers = answers_for(sea, tmp_path, {"name": "one", "hours": 1, "limits": {"hm0": 2}})
    assert "most often come from E (100%)" in answers
    assert "51% of the records have no direction" in answers


def test_fourteen_months_are_not_taken_for_a_year(tmp_path):
    sea = seasonal_sea(2).loc["2011-06":"2012-07", ["hm0"]]
    is_good = sea["hm0"].round(3) <= 1.15
    days = (
        is_good.groupby(sea.index.month).mean() * [31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
    ).sum()
    answers = answers_for(sea, tmp_path, {"name": "one", "hours": 1, "limits": {"hm0": 1.15}})
    assert f"Workable {is_good.mean():.0%} of the observed time" in answers
    assert f"it is {days / 365.25:.0%}, or {days:.0f} days a year" in answers
    assert "one sample of each month" in answers


def test_three_summers_are_not_called_one_sample(tmp_path):
    sea = seasonal_sea(3)[["hm0"]]
    summers = sea[sea.index.month.isin([6, 7, 8])]
    answers = answers_for(summers, tmp_path, {"name": "one", "hours": 1, "limits": {"hm0": 1.15}})
    assert "some months were observed little or never" in answers
    assert "one sample of each month" not in answers


def test_a_month_that_the_time_zone_only_touches_is_marked_and_never_recommended(tmp_path):
    """The calm week at the start would make the five hours of July the best month."""
    time = pd.date_range("2020-08-01", "2020-10-31", freq="h", name="time")
    hm0 = (
        1.5
        + 0.8 * np.sin(np.arange(time.size) / 15) * (time > "2020-08-08")
        - 0.1 * wander(1, 5, time.size) ** 2
    )
    pd.DataFrame({"hm0": hm0.clip(0.3).round(3)}, time).to_csv(tmp_path / "sea.csv")
    job = {"hours": 6, "limits": {"hm0": 1.5}}
    operations = [job | {"name": "piles", "repeat": 10}, job | {"name": "one"}]
    results = twinsea.run(
        {
            "input": {"paths": tmp_path / "sea.csv", "time_zone": "UTC"},
            "station": {"utc_offset": -5},
            "workability": {"operations": operations},
            "out": tmp_path / "out",
        }
    )
    assert results.tables["campaigns"].set_index("month")["days_p50"].idxmin() == "Jul"
    text = text_of(page_of(results))
    assert "Start in Jul" not in text
    assert "best month is Jul" not in text
    assert text.count("Jul (only 5 h)") == 4  # The campaign, two tables of workability, and persistence.
    assert "days in fair weather" in text
    assert " 2.5 " in text.partition("days in fair weather")[2][:100]
