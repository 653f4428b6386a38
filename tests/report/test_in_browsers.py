"""The pages of reports, on a screen, on a phone and on paper."""

import base64
import io
import re

import pytest
from browsers import OVERFLOWING, program
from helpers import ROOT, SMALL

import ictourney

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module", params=[ictourney.audit, ictourney.league, ictourney.plan])
def report(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    request.param(overrides=SMALL | {"decision.setups": 2, "decision.value": 30}, out=folder)
    return folder / "report.html"


@pytest.fixture(scope="module")
def firefox():
    """Playwright drives only a Firefox of its own making, and users print with Mozilla's."""
    from selenium import webdriver

    options = webdriver.FirefoxOptions()
    options.add_argument("--headless")
    options.binary_location = program("FIREFOX", "firefox", "firefox-esr")
    service = webdriver.FirefoxService(program("GECKODRIVER", "geckodriver"))
    with webdriver.Firefox(options, service) as browser:
        yield browser


def assert_paper_has_the_assumptions_once(pdf, report):
    from pypdf import PdfReader

    sheets = PdfReader(io.BytesIO(pdf)).pages
    printed = "".join("".join(sheet.extract_text() for sheet in sheets).split())
    (folded,) = re.findall(
        r'class="on-paper">.*?<p class="note">(.{25})', report.read_text("utf-8"), re.DOTALL
    )
    assert printed.count("".join(folded.split())) == 1
    assert 1 <= len(sheets) <= 2 and "SHA-256" not in printed and "Software" not in printed


def test_a_report_fits_a_screen_a_phone_and_two_sheets_of_paper(page, report):
    page.goto(report.as_uri())
    assert_paper_has_the_assumptions_once(page.pdf(format="A4"), report)
    for width in (1280, 390):
        page.set_viewport_size({"width": width, "height": 800})
        boxes = [page.locator(part).bounding_box() for part in ("#question", ".advice", "#plot img")]
        assert all(box["y"] + box["height"] <= 800 for box in boxes)
    page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
    assert page.locator("td").count() and not page.evaluate(OVERFLOWING)


def test_firefox_shows_a_report_and_prints_its_folded_assumptions(firefox, report):
    firefox.get(report.as_uri())
    assert not firefox.find_element("css selector", ".on-paper").is_displayed()
    assert_paper_has_the_assumptions_once(base64.b64decode(firefox.print_page()), report)
    for summary in firefox.find_elements("tag name", "summary"):
        summary.click()
    assert firefox.find_element("css selector", "details p").is_displayed()
    assert not firefox.execute_script(f"return {OVERFLOWING}")


def test_a_class_s_pages_fit_a_phone_however_long_the_names(page, write, tmp_path):
    name = "Wolfeschlegelsteinhausenbergerdorff_Featherstonehaugh"
    write(f"class/{name}_1001_5001_{'a' * 60}.py", (ROOT / "strategies/degree.py").read_bytes())
    write(f"class/{name}_1002_5002_{'b' * 60}.pdf", "")
    overrides = {"league.setups": 2, "strategies": ["random"]}
    ictourney.league("race", entries=tmp_path / "class", overrides=overrides, out=tmp_path / "out")
    pages = list((tmp_path / "out").rglob("*.html"))
    page.set_viewport_size({"width": 390, "height": 800})
    for one in pages:
        page.goto(one.as_uri())
        assert not page.evaluate(OVERFLOWING)
    assert len(pages) == 3
