"""Run by `make test-browser`. Needs Chromium on the PATH, or its path in CHROMIUM."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from helpers import SMALL

import ictourney

pytestmark = pytest.mark.browser


@pytest.fixture
def page():
    from playwright.sync_api import sync_playwright

    names = filter(None, [os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome"])
    executable = next(filter(None, map(shutil.which, names)), None)
    assert executable, "Install Chromium, or set CHROMIUM to its path."
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=executable, args=["--disable-background-networking"]
        )
        yield browser.new_page(viewport={"width": 1280, "height": 800})
        browser.close()


@pytest.fixture
def address():
    with subprocess.Popen(
        [sys.executable, "-m", "ictourney", "app", "--port", "0"], stderr=subprocess.PIPE, text=True
    ) as app:
        try:
            yield next(
                found[0] for line in app.stderr if (found := re.search(r"http://127\.0\.0\.1:\d+", line))
            )
        finally:
            app.kill()


OVERFLOWING = """[...document.querySelectorAll("td, img, svg, p, select, pre")]
    .filter(one => one.checkVisibility() && one.getBoundingClientRect().right > innerWidth).length"""


@pytest.mark.parametrize("width", [1280, 390])
def test_the_app_follows_its_controls(page, address, tmp_path, width):
    from playwright.sync_api import expect

    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(address)
    expect(page.get_by_text("truly best").first).to_be_visible()
    wins, stars = (
        page.locator(".wins").nth(1),
        "[...document.querySelectorAll('.star')].map(one => one.dataset.place)",
    )
    honest, seeds, layout = (
        wins.text_content(),
        page.evaluate(stars),
        page.locator("circle").nth(9).get_attribute("cx"),
    )
    page.get_by_label("strategy of b").select_option("free-riding")
    expect(wins).not_to_have_text(honest)
    expect(page.locator(".sales").nth(1)).to_contain_text("less than with honest play")
    assert page.evaluate(stars) != seeds and page.locator("circle").nth(9).get_attribute("cx") == layout
    riding = wins.text_content()
    page.locator("#gamma").fill("0.9")
    expect(wins).not_to_have_text(riding)
    expect(page.locator(".cascade circle").first).to_be_attached()
    expect(page.get_by_text("in the end it sells")).to_have_count(2)
    page.screenshot(path=tmp_path / "app.png", full_page=True)
    assert (
        not complaints and all(url.startswith(address) for url in requests) and not page.evaluate(OVERFLOWING)
    )


@pytest.mark.parametrize("job", [ictourney.audit, ictourney.league, ictourney.plan])
def test_a_report_fits_a_screen_a_phone_and_two_sheets_of_paper(page, tmp_path, job):
    job(overrides=SMALL | {"decision.setups": 2, "decision.value": 30}, out=tmp_path)
    page.goto((tmp_path / "report.html").as_uri())
    assert 1 <= len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) <= 2
    for width in (1280, 390):
        page.set_viewport_size({"width": width, "height": 800})
        boxes = [page.locator(part).bounding_box() for part in ("#question", ".advice", "#plot img")]
        assert all(box["y"] + box["height"] <= 800 for box in boxes)
    page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
    assert page.locator("td").count() and not page.evaluate(OVERFLOWING)
