"""Run by `make test-browser`. Needs Chromium on the PATH, or its path in CHROMIUM."""

import os
import re
import shutil
import subprocess
import sys

import pytest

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
        opened = browser.new_page(viewport={"width": 1500, "height": 900})
        opened.route(re.compile(r"https?://(?!127\.0\.0\.1[:/])"), lambda route: route.abort())
        yield opened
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


def test_the_app_follows_its_controls(page, address, tmp_path):
    from playwright.sync_api import expect

    expect.set_options(timeout=30_000)
    page.goto(address, timeout=60_000)
    expect(page.get_by_text("single-test-set, gamma 0.5, 0 rounds played")).to_be_visible()
    network = page.locator("img.widget-image").first
    before = network.get_attribute("src")
    for _ in range(3):
        page.get_by_role("button", name="Step", exact=True).click()
    expect(network).not_to_have_attribute("src", before)

    page.locator(".v-input", has_text="gamma").get_by_role("slider").press("ArrowRight")
    for control, choice in (
        ("design", "two-group"),
        ("strategy of b", "free-riding"),
        ("each step plays", "50 rounds"),
    ):
        page.locator(".v-select", has_text=control).click()
        page.get_by_role("option", name=choice).click()
    page.get_by_role("button", name="Reset").click()
    expect(page.get_by_text("two-group, gamma 0.55, 0 rounds played")).to_be_visible()
    page.get_by_role("button", name="Step", exact=True).click()
    expect(page.get_by_text("50 rounds played")).to_be_visible()
    expect(page.get_by_text(re.compile(r"b plays free-riding and wins \d+%"))).to_be_visible()
    page.wait_for_timeout(1000)
    page.screenshot(path=tmp_path / "app.png")
