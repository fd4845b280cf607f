"""The page in a real browser."""

import json
import shutil

import numpy as np
import pytest

import twinsea

OPERATIONS = [{"name": "<b>transfer", "hours": 6, "limits": {"hm0": 1.2}}]


@pytest.fixture(scope="module")
def browser():
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("needs Debian's chromium and chromium-driver")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = program
    for argument in (
        "--headless=new",
        "--no-sandbox",
        "--disable-dev-shm-usage",
        "--disable-background-networking",
        "--window-size=1280,900",
    ):
        options.add_argument(argument)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


@pytest.fixture(scope="module", params=["en", "zh"])
def finished(request, simulated_files, tmp_path_factory):
    settings = {
        "report": {"language": request.param},
        "station": {"utc_offset": 8},
        "workability": {"operations": OPERATIONS},
    }
    return twinsea.run(
        {"input": {"paths": simulated_files}, "out": tmp_path_factory.mktemp("page")} | settings
    ).out


@pytest.fixture
def page(browser, finished):
    from selenium.webdriver.support.ui import WebDriverWait

    browser.get_log("performance")
    browser.get((finished / "report.html").as_uri())
    WebDriverWait(browser, 20).until(
        lambda _: browser.find_element("id", "inspector").get_attribute("data-time")
    )
    yield browser
    assert browser.get_log("browser") == []
    events = (json.loads(entry["message"])["message"] for entry in browser.get_log("performance"))
    asked = {
        event["params"]["request"]["url"]
        for event in events
        if event["method"] == "Network.requestWillBeSent"
    }
    assert {url for url in asked if not url.startswith(("data:", "chrome"))} == {
        (finished / "report.html").as_uri()
    }


def chosen(page, finished):
    """The record that the page says it shows, once its values are found to be those of records.nc."""
    record = twinsea.open_records(finished).sel(
        time=page.find_element("id", "inspector").get_attribute("data-time")
    )
    rows = page.execute_script(
        "return Object.fromEntries([...document.querySelectorAll('#inspector "
        "tr[data-name]')].map(r => [r.dataset.name, [...r.cells].map(c => c.textContent)]))"
    )
    for name, step in (("hm0", 0.01), ("tp", 0.1), ("hmax", 0.01), ("dir_mean", 1), ("wind_speed", 0.1)):
        assert float(rows.get(name, ["", "nan"])[1]) == pytest.approx(
            float(record[name]), abs=0.51 * step, nan_ok=True
        )
    heights = [float(cells[1]) for name, cells in rows.items() if name.startswith("system")]
    np.testing.assert_allclose(heights, record["system_hm0"].dropna("system"), atol=0.0051)
    assert ("qc_tests" in rows) == bool(record["qc_tests"])
    return record


def click(page, figure, across, down):
    """At these shares of the axes."""
    from selenium.webdriver import ActionChains

    picture = page.find_element("css selector", f"#{figure} .picture")
    page.execute_script("arguments[0].scrollIntoView({block: 'center'})", picture)
    left, right, top, bottom = json.loads(picture.get_attribute("data-frame"))
    x, y = left + across * (right - left) - 0.5, top + down * (bottom - top) - 0.5
    ActionChains(page, 0).move_to_element_with_offset(
        picture, round(x * picture.size["width"]), round(y * picture.size["height"])
    ).click().perform()
    return picture


def test_mouse_and_keys_choose_a_record_with_its_own_values(page, finished):
    from selenium.webdriver import Keys

    time = twinsea.open_records(finished)["time"].values
    picture = click(page, "hm0", 100.5 / 288, 0.5)
    assert chosen(page, finished)["time"] == time[100]
    picture.send_keys(Keys.ARROW_RIGHT, Keys.ARROW_RIGHT)
    record = chosen(page, finished)
    assert record["time"] == time[102]
    points = page.find_element("css selector", "#inspector .measured").get_attribute("points").split()
    drawn = np.array([290 - float(point.split(",")[1]) for point in points])
    np.testing.assert_allclose(
        drawn / drawn.max(), (record["efth"] / record["efth"].max())[: drawn.size], atol=0.01
    )
    picture = click(page, "calendar_1", 3.5 / 12, 6.5 / 24)
    assert chosen(page, finished)["time"] == np.datetime64("2018-01-29T06:00") - np.timedelta64(8, "h")
    picture.send_keys(Keys.ARROW_RIGHT, Keys.ARROW_DOWN)
    assert chosen(page, finished)["time"] == time[4 * 24 + 7]


def test_a_rejected_record_shows_its_reasons_and_a_phone_needs_no_sideways_scroll(page, finished):
    records = twinsea.open_records(finished)
    time = str(records["time"].values[records["hm0"].isnull()][0] + np.timedelta64(8, "h"))[:19]
    page.execute_script(
        "const i = document.querySelector('#inspector input'); i.value = arguments[0]; "
        "i.dispatchEvent(new Event('change'))",
        time,
    )
    assert chosen(page, finished)["qc_flag"] == 4
    page.execute_cdp_cmd(
        "Emulation.setDeviceMetricsOverride",
        {"width": 390, "height": 800, "deviceScaleFactor": 1, "mobile": False},
    )
    width = page.execute_script("return document.documentElement.scrollWidth")
    page.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert width <= 390


def test_the_answers_fit_the_first_screen_and_the_marker_leaves_the_peak_in_sight(page):
    assert (
        page.execute_script("return document.getElementById('answers').getBoundingClientRect().bottom") < 750
    )
    assert page.find_element("css selector", "#hm0 .cursor").size["width"] == 0
    assert "<b>transfer" in page.find_element("id", "answers").text
