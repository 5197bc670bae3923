"""The map page, in a real browser."""

import os
import shutil
import time

import pytest

from nx_kemeny._cli import main

webdriver = pytest.importorskip("selenium.webdriver")
HOSTILE = "</script><b>"
STREETS = f"""name,WKT
{HOSTILE},"LINESTRING (10 0, 15 4, 20 0)"
West,"LINESTRING (0 0, 10 0)"
West,"LINESTRING (0 0, 0 10, 10 0)"
East,"LINESTRING (20 0, 30 0)"
East,"LINESTRING (20 0, 30 10, 30 0)"
Ring,"LINESTRING (0 0, 0 -20, 30 -20, 30 0)"
"""
#: All elements, also those in the shadow trees that Bokeh draws into.
ELEMENTS = """
const all = (root) => [...root.querySelectorAll("*")].flatMap(
  (element) => [element, ...(element.shadowRoot ? all(element.shadowRoot) : [])]);
const model = (name) => Bokeh.documents[0].get_model_by_name(name);
const texts = (selector) =>
  all(document).filter((e) => e.matches(selector)).map((e) => e.textContent);
"""


def start_browser():
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("needs chromium and chromedriver on the PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    flags = "headless disable-gpu disable-quic no-first-run window-size=1400,900 "
    flags += "disable-background-networking disable-component-update disable-sync"
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in flags.split() + ["no-sandbox"] * is_root:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    return webdriver.Chrome(options, webdriver.ChromeService(driver))


def wait_for(browser, expression):
    for _ in range(600):
        if value := browser.execute_script(f"{ELEMENTS} return {expression}"):
            return value
        time.sleep(0.05)
    raise TimeoutError(expression)


def point_at(browser, x, y):
    """Move the mouse to a place on the map."""
    left, top = wait_for(
        browser,
        f"""(() => {{
          const view = Bokeh.index.find_one(model("map"));
          const box = view.canvas_view.events_el.getBoundingClientRect();
          return [box.left + view.frame.x_scale.compute({x}),
                  box.top + view.frame.y_scale.compute({y})];
        }})()""",
    )
    actions = webdriver.ActionChains(browser).w3c_actions
    actions.pointer_action.move_to_location(round(left), round(top))
    actions.perform()


@pytest.mark.slow
def test_page_shows_text_as_text_and_links_its_table_to_its_map(tmp_path):
    (tmp_path / "in.csv").write_text(STREETS)
    page = tmp_path / "<i>map.html"
    line = [
        "closures",
        str(tmp_path / "in.csv"),
        "--invert-weight",
        "--plot",
        str(page),
    ]
    assert main(line) == 0
    with start_browser() as browser:
        browser.get(page.as_uri())
        cell = wait_for(browser, "all(document).find((e) => e.matches('.slick-cell'))")
        assert (cell.text, browser.title) == (HOSTILE, "<i>map")

        point_at(browser, -2.5, 2)  # on the street's first leg, and off its chord
        tips = wait_for(browser, "texts('.bk-tooltip-row-value').join('|')").split("|")
        impact = wait_for(browser, "model('ranked').data.impact[0]")
        assert (tips[0].strip(), float(tips[1])) == (
            HOSTILE,
            pytest.approx(impact, rel=1e-4),
        )

        cell.click()
        ys = wait_for(browser, "model('chosen').data.y.filter(Number.isFinite).join()")
        assert ys == "0,4,4,0"
        time.sleep(0.5)  # in which a range that fits itself to the data would go back
        middle = "(model('map').y_range.start + model('map').y_range.end) / 2"
        assert wait_for(browser, middle) == pytest.approx(2, abs=0.1)
        assert wait_for(browser, "[texts('b, i')]") == [[]]
        fetched = "[performance.getEntriesByType('resource').map((e) => e.name)]"
        assert wait_for(browser, fetched) == [[]]
        assert browser.get_log("browser") == []
