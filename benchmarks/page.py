"""The size of the page of 200,000 streets, and the time that Chromium takes to open it.

    python -m benchmarks.page [FOLDER]

FOLDER may hold another version of the package, whose page is measured beside it.
"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from tests.cli.test_page import start_browser

from .maps import write_streets
from .measure import describe_machine, medians, row, table

#: Waits until the map is drawn, by our own script or by Bokeh, and then for a frame.
DRAWN = """
const done = arguments[0];
(function poll() {
  const is = window.Bokeh ? Bokeh.documents[0]?.is_idle : typeof atlas === "object";
  is ? requestAnimationFrame(() => setTimeout(done)) : setTimeout(poll, 10);
})();
"""


def open_page(browser, page):
    browser.get("about:blank")
    browser.get(page.as_uri())
    browser.execute_async_script(DRAWN)
    browser.get_screenshot_as_png()  # which waits for the pixels


if __name__ == "__main__":
    describe_machine()
    versions = [Path(__file__).parents[1], *(Path(f).resolve() for f in sys.argv[1:])]
    with tempfile.TemporaryDirectory() as folder, start_browser() as browser:
        write_streets(Path(folder, "in.gpkg"), 200_000)
        pages = [Path(folder, f"{at}.html") for at in range(len(versions))]
        for version, page in zip(versions, pages, strict=True):
            line = "-m nx_kemeny closures in.gpkg --invert-weight --largest-component"
            subprocess.run(
                [sys.executable, *line.split(), "--plot", page],
                cwd=folder,
                env=os.environ | {"PYTHONPATH": str(version)},
                capture_output=True,
                check=True,
            )
        times = medians(*(partial(open_page, browser, page) for page in pages))
        table("version", "MB", "seconds to open")
        for version, page, seconds in zip(versions, pages, times, strict=True):
            row(version.name, page.stat().st_size / 1e6, seconds)
