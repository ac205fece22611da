"""Each report, opened in headless Chromium."""

import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

from scenarios import compare, sweep
from simulator import simulate

playwright = pytest.importorskip("playwright.sync_api")

HERE = {"scheduler": "synchronous", "progress": False, "seeds": 2}
SHOWN_PRICES = "document.querySelector('.replay + * .figure').data[0].z"


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        paths = (driver.chromium.executable_path, shutil.which("chromium"))
        path = next((path for path in paths if path and Path(path).exists()), None)
        if path is None:
            pytest.skip("there is no Chromium; `playwright install chromium` fetches one")
        yield driver.chromium.launch(executable_path=path)


@contextmanager
def opened(browser, folder, figures):
    page, address, trouble = browser.new_page(offline=True), (folder / "report.html").as_uri(), []
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url != address and trouble.append(request.url))
    page.set_default_timeout(120_000)
    page.goto(address)
    page.wait_for_selector("body[data-drawn]")
    assert page.locator(".figure.js-plotly-plot").count() == figures
    assert page.locator("img, main script, section a").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    yield page
    page.close()
    assert trouble == []


def test_a_runs_report_keeps_names_as_text_and_its_slider_replays(browser, day, awkward, tmp_path):
    day.save(tmp_path)
    with opened(browser, tmp_path, figures=6) as page:
        assert page.inner_text("h1") == "</title><img src=x>, 2 Jun 2025"
        page.get_by_role("link", name="How the prices changed").click()
        ticks = page.get_by_role("figure", name="Occupancy").locator(".ytick text")
        assert [tick.strip() for tick in ticks.all_text_contents()] == awkward
        slider = page.get_by_role("slider")
        slider.fill("7")
        slider.press("ArrowRight")
        assert page.inner_text("output") == "Posted Mon 2 Jun 08:00"
        posted = day.prices[(day.prices["posted_in"] == 8) & (day.prices["period"] < 20)]
        shown = [price or 0 for row in page.evaluate(SHOWN_PRICES) for price in row[:12]]
        assert shown == posted["price"].fillna(0).tolist()
        page.get_by_role("button", name="Play").click()
        page.wait_for_function("document.querySelector('.replay input').value > 8")


def test_the_report_of_a_month_at_1000_stations(browser, month, tmp_path):
    month.save(tmp_path)
    with opened(browser, tmp_path, figures=5) as page:
        assert page.inner_text("h1") == "city, 10 Oct to 8 Nov 2025"


def test_a_report_with_bills_prints_whole(browser, billed, awkward, tmp_path):
    simulate(billed).save(tmp_path)
    with opened(browser, tmp_path, figures=7) as page:
        ticks = page.get_by_role("figure", name="Utility bills").locator(".ytick text")
        assert {tick.strip() for tick in ticks.all_text_contents()} == set(awkward)
        assert page.locator("details:not([open])").count()
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert page.locator("details:not([open])").count() == 0


def test_a_sweeps_report(browser, hub, awkward, tmp_path):
    names = {"name": awkward[:2]}
    sweep(hub, policy="static", k=[0, 1], settings=names, out=tmp_path, **HERE)
    with opened(browser, tmp_path, figures=2) as page:
        legend = page.locator(".legendtext").all_text_contents()
        assert legend[:2] == [f"name = {name}" for name in awkward[:2]]
    assert "'=1+1" in (tmp_path / "means.csv").read_text(encoding="utf-8")


def test_a_comparisons_report(browser, hub, tmp_path):
    compare(hub, ["static"], out=tmp_path, **HERE)
    with opened(browser, tmp_path, figures=2) as page:
        assert "Objective less that of flat (<b>€)" in page.locator(".xtitle").all_text_contents()
