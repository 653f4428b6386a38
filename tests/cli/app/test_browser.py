"""What a user does on the page."""

import re
import subprocess
import sys
from contextlib import contextmanager

import pytest
from browsers import OVERFLOWING

import ictourney
from ictourney.cli.app.command import OPENING

pytestmark = pytest.mark.browser
QUICK_RACE = ("race", "--set", "market.worlds=512", "--set", "strategies=['degree']")


@contextmanager
def running(*arguments, port=0):
    command = [sys.executable, "-m", "ictourney", "app", *arguments, "--port", str(port)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as app:
        try:
            yield next(
                found[0] for line in app.stderr if (found := re.search(r"http://127\.0\.0\.1:\d+", line))
            )
        finally:
            app.kill()


@pytest.fixture(scope="module")
def address():
    with running() as address:
        yield address


@pytest.fixture
def expect():
    from playwright.sync_api import expect

    expect.set_options(timeout=30_000)
    return expect


def settled(page):
    """The figures, once they belong to the controls."""
    page.wait_for_selector('#results[aria-busy="false"]')
    return page.locator("#results").inner_text()


def seeds_in_link(page):
    settled(page)
    return re.findall(r"seed1=(\w+)", page.url)


@pytest.mark.parametrize("width", [1280, 390])
def test_one_switch_shows_the_lesson_with_both_results_in_view(page, address, expect, width):
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(address)
    assert "if honest" not in settled(page)
    page.get_by_label("Vendor b").select_option("free-riding")
    expect(page.locator(".sentence").first).to_contain_text("Vendor b wins with seeds that sell")

    for design, shown in zip(
        ["single-test-set", "two-group"], page.locator("#results section").all(), strict=True
    ):
        game = ictourney.Game(design=design, overrides=OPENING)
        tricky, honest = (game.win_rates({"b": play}, rounds=1024) for play in ("free-riding", "natural"))
        row = shown.locator(".vendor").nth(1)
        expect(row).to_contain_text(f"wins {tricky.win_rate[1]:.0%}")
        expect(row).to_contain_text(f"{tricky.own[1] + tricky.spillover[1]:.1f} ±")
        if honest.win_rate[1] > 0.05:
            expect(row).to_contain_text(f"if honest: {honest.win_rate[1]:.0%}")
        own, spillover = (row.locator(part).bounding_box()["width"] for part in (".own", ".spillover"))
        assert own / spillover == pytest.approx(tricky.own[1] / tricky.spillover[1], rel=0.02)

    controls, results, slider = (
        page.locator(part).bounding_box() for part in ("#controls", "#results", "#gamma")
    )
    assert results["y"] + results["height"] - controls["y"] <= 660 and slider["height"] >= 44
    expect(page.get_by_text("b's home")).to_have_count(2)
    assert not complaints and not page.evaluate(OVERFLOWING)
    assert all(url.startswith(address) for url in requests)


def test_seeds_are_picked_by_clicks_within_the_budget_and_a_reload_keeps_them(page, address, expect):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(address)
    honest = settled(page)
    page.get_by_label("Vendor b").select_option(label="seeds of my own")
    first = seeds_in_link(page)
    assert len(first) == 5 and settled(page) == honest

    def click(is_seed):
        marks = page.locator("svg").first.get_by_role("checkbox", name="Person", checked=is_seed)
        mark = marks.first if is_seed else marks.last  # so that she does not pick the one that she dropped
        mark.evaluate("one => one.scrollIntoView({block: 'end'})")
        page.evaluate("scrollBy(0, 100)")  # clear of a complaint, which stands at the foot of the screen
        box = mark.bounding_box()
        page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)

    click(is_seed=False)
    expect(page.get_by_role("alert")).to_contain_text("may seed only 5")
    assert seeds_in_link(page) == first
    click(is_seed=True)
    assert len(seeds_in_link(page)) == 4 and "if honest" in settled(page)
    expect(page.locator(".sentence").last).to_be_in_viewport()
    click(is_seed=False)
    mine = seeds_in_link(page)
    figures = settled(page)
    assert len(mine) == 5 and set(mine) != set(first)
    expect(page.locator("#python")).to_contain_text(f"'b': {mine}")
    page.reload()
    assert settled(page) == figures and seeds_in_link(page) == mine


def test_it_works_by_keyboard(page, address, expect):
    page.goto(f"{address}/#seed1=")
    before = settled(page)
    for key in ["Tab", "ArrowDown", "Tab", "Tab", "ArrowLeft", "Tab", "Space", "Tab", "ArrowRight", "Enter"]:
        page.keyboard.press(key)
    expect(page.get_by_role("checkbox", name="Person", checked=True).first).to_be_focused()
    assert settled(page) != before and len(seeds_in_link(page)) == 1
    assert f"gamma={OPENING['market.gamma'] - 0.05:g}&race=1&run=0&play0=risk-seeking" in page.url
    expect(page.locator("#key")).to_contain_text("took that person")
    expect(page.locator("#meaning0")).to_contain_text("runaway hit")
    rings = page.locator("svg").first.locator(".rings circle")
    places = rings.evaluate_all(
        "rings => rings.map(one => one.cx.baseVal.value + ' ' + one.cy.baseVal.value)"
    )
    assert places and len(set(places)) > 0.9 * len(places)  # a few are drawn on one spot at the edge


def test_old_figures_go_before_the_new_ones_come(page, address, expect):
    page.goto(address)
    settled(page)
    held = []
    page.route("**/play?*", lambda route: held.append(route))
    page.locator("#gamma").fill("0.3")
    expect(page.locator("#gamma-value")).to_have_text("30%")
    assert not page.locator(".figure:visible").count()
    page.locator("#gamma").fill("0.2")
    with page.expect_request("**/play?*gamma=0.2*"):
        held.pop().continue_()
    assert not page.locator(".figure:visible").count()  # the answer for 30% is not shown


def test_a_link_that_is_not_allowed_is_refused_with_a_way_on(page, address, expect):
    page.goto(f"{address}/#seed0=<b>nobody")
    expect(page.get_by_role("alert")).to_contain_text('"<b>nobody" is not in the pool of vendor a')
    assert not page.locator(".figure:visible").count()
    page.get_by_role("link", name="Start afresh").click()
    assert "of trials" in settled(page)


def test_an_old_tab_shows_no_figures_once_the_app_has_stopped_or_plays_another_scenario(page, expect):
    with running(*QUICK_RACE) as address:
        page.goto(address)
        settled(page)
        expect(page.get_by_role("switch")).to_be_checked()
    page.get_by_label("Vendor b").select_option("degree")
    expect(page.get_by_role("alert")).to_contain_text("The app has stopped")
    assert not page.locator(".figure:visible").count()
    with running(*QUICK_RACE, "--random-seed", "1", port=address.rpartition(":")[2]):
        page.get_by_label("Vendor a").select_option("degree")
        expect(page.get_by_role("alert")).to_contain_text("another scenario")
        assert not page.locator(".figure:visible").count()
