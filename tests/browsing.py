"""Working an explorer in a real browser."""

import shutil

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

import earthsweep as es


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    if (path := next(filter(None, map(shutil.which, names)), None)) is None:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as driver, driver.chromium.launch(executable_path=path) as launched:
        yield launched


def exactly(column):
    """Python reads every digit of a number, which pandas may not."""
    try:
        return column.map(float)
    except ValueError:
        return column


class Page:
    """What a reader can do and see."""

    def __init__(self, page):
        self.page = page

    def settle(self):
        self.page.wait_for_selector("#chart[aria-busy=false]")

    def choose(self, name, label):
        self.page.select_option("#output" if name == "output" else f"[name={name}]", label=label)
        self.settle()

    def press(self, selector, *keys):
        for key in keys:
            self.page.press(selector, key)
        self.settle()

    def plot(self, part, panel=0):
        return self.page.locator(".plot").nth(panel).evaluate(f"plot => plot.{part}")

    def curve(self, name, panel=0):
        (trace,) = (x for x in self.plot("data", panel) if x.get("name") == name and x["x"][1:])
        return np.array([trace["x"], trace["y"]], float)

    def ends(self, letter, panel=0):
        axis = self.plot(f"layout.{letter}axis", panel)
        return [10**end for end in axis["range"]] if axis["type"] == "log" else axis["range"]

    def contour_levels(self, panel=0):
        levels = []
        for trace in self.plot("data", panel):
            if trace.get("type") == "contour":
                start, end, size = (trace["contours"][key] for key in ("start", "end", "size"))
                levels += np.arange(start, end + size / 2, size).tolist()
        return levels

    def point_at(self, x, y):
        """At values of linear axes. Returns the words that appear."""
        box = self.page.locator(".nsewdrag").first.bounding_box()
        ends = (self.plot(f"layout.{axis}axis.range") for axis in "xy")
        across, up = ((at - a) / (b - a) for at, (a, b) in zip((x, y), ends, strict=True))
        self.page.mouse.move(box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"])
        return self.text("#readout")

    def text(self, selector):
        return self.page.inner_text(selector).replace("\xa0", " ")

    def texts(self, selector):
        return [x.replace("\xa0", " ") for x in self.page.locator(selector).all_text_contents()]

    def zoom(self, panel=0, **ends):
        ranges = {f"{letter}axis.range": own for letter, own in ends.items()}
        script = "(plot, ranges) => Plotly.relayout(plot, ranges).then(() => null)"
        self.page.locator(".plot").nth(panel).evaluate(script, ranges)
        self.settle()

    def after_history(self, script, argument=None):
        """Run a script that changes the address, and wait for the view that follows."""
        wait = "new Promise((done) => addEventListener('hashchange', () => done(), {once: true}))"
        self.page.evaluate(f"(given) => {{ {script}; return {wait}; }}", argument)
        self.settle()

    def download(self, button):
        with self.page.expect_download() as download:
            self.page.press(button, "Enter")
        return download.value

    def saved(self):
        return pd.read_csv(self.download("#save").path(), dtype=str).apply(exactly)


@pytest.fixture
def explore(browser):
    """Any error, dialog or request fails the test."""
    faults = []
    with browser.new_context(offline=True) as context:

        def opened(result, width=1280, **options):
            address = es.chart(result, "explorer.html", **options).absolute().as_uri()
            page = context.new_page()
            page.set_viewport_size({"width": width, "height": 900})
            page.on("console", lambda x: x.type in ("error", "warning") and faults.append(x.text))
            page.on("request", lambda x: x.url.split("#")[0] != address and faults.append(x.url))
            for event in ("pageerror", "dialog"):
                page.on(event, lambda fault: faults.append(fault))
            page.goto(address)
            page.wait_for_selector("#message", state="hidden")
            return Page(page)

        yield opened
    assert faults == []
