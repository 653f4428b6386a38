import csv
import json
import re
import shlex
from html.parser import HTMLParser

import networkx as nx
import pytest
from helpers import BRIDGE, SMALL, assert_same_tables
from matplotlib.figure import Figure
from matplotlib.text import Text

import ictourney
from ictourney.report.escaping import printable

NAMES = ["<script>alert(1)</script>", "=1+1", "[bold]", "$x^$", "_hidden", "\x1b[31mred"]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts += [data.strip()] * bool(data.strip())


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    overrides = {
        **SMALL,
        "title": NAMES[0],
        "decision.setups": 2,
        "designs": [{"kind": "two-group", "name": name} for name in NAMES[3:]],
    }
    overrides |= {
        "agents.a.name": NAMES[0],
        "agents.b.name": NAMES[1],
        "strategies": [{"use": "random", "name": name} for name in NAMES],
    }
    result = ictourney.audit(overrides=overrides)
    return result, result.save(tmp_path_factory.mktemp("awkward"))


def test_names_stay_text_everywhere(awkward, cli):
    result, folder = awkward
    html = (folder / "report.html").read_text("utf-8")
    for page in (Page(html), Page(result._repr_html_())):
        assert "script" not in dict(page.tags) and page.texts[0].startswith(NAMES[0])
    assert set(NAMES[:5]) <= set(Page(html).texts)
    for path in folder.glob("*.csv"):
        assert not [
            cell
            for row in csv.reader(path.read_text("utf-8").splitlines())
            for cell in row
            if cell.startswith("=")
        ]
    assert "'=1+1" in (folder / "agents.csv").read_text("utf-8")
    printed = cli("report", folder).out
    assert NAMES[0] in printed and "$x^$" in printed and "\x1b" not in printed
    assert "[bold]" in cli("run", BRIDGE, "--set", "agents.a.name='[bold]'", "--rounds", 9).out
    drawn = " ".join(text.get_text() for text in result.plot().findobj(Text))
    assert all(name in drawn for name in (r"\$x^\$", "_hidden", "[bold]"))
    loaded = ictourney.load_result(folder)
    assert_same_tables(loaded, result)
    assert loaded.equilibria.equals(result.equilibria) and set(NAMES) < set(loaded.actions.strategy)


def test_the_page_is_self_contained_and_leads_with_question_answer_and_plot(awkward):
    result, folder = awkward
    page = Page((folder / "report.html").read_text("utf-8"))
    links = [
        value for _, attributes in page.tags for key, value in attributes.items() if key in ("src", "href")
    ]
    assert len(links) == 2 and all(link.startswith("data:image/png") for link in links)
    assert page.texts[3].startswith("We will try out") and page.texts[4] == printable(result.headline)
    tags = [tag for tag, _ in page.tags]
    assert tags[: tags.index("details")].count("img") == 1
    assert not any("open" in attributes for _, attributes in page.tags)


def test_no_heading_is_a_column_s_name_and_no_figure_has_an_exponent(awkward):
    result, folder = awkward
    html = (folder / "report.html").read_text("utf-8")
    headings = set(re.findall(r"<th>(.*?)</th>", html))
    assert "Sales lost" in headings and not headings & {*result.designs, *result.decision, *result.deviations}
    assert not re.search(r">-?[\d.]+e[-+]\d+<", html)
    assert "<summary>An example, not the advice" in html


def test_the_page_of_a_plan_names_its_scenario_and_assumptions(tmp_path):
    ictourney.plan("paper-3g", overrides={"market.gamma": 0.3}, rounds=500, out=tmp_path)
    html = (tmp_path / "report.html").read_text("utf-8")
    unfolded = html[: html.index("<details")]
    assert "paper-3g" in unfolded and "keeps 30% of its effect" in unfolded
    assert "is hired for" not in html  # the contract has no part in such a plan


@pytest.mark.parametrize("job", ["compare", pytest.param("sweep", marks=pytest.mark.slow)])
@pytest.mark.decision_setups(2, 2)
def test_report_rebuilds_everything_and_its_command_repeats_the_run(cli, tmp_path, job):
    vary = ["--vary", "market.gamma=0.1,0.9", "--vary", "market.waves=expected,1"] * (job == "sweep")
    first = cli(job, BRIDGE, *vary, "--rounds", 100, "--out", "out")
    files = {path: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    for path in files:
        if path.name != "result.json":
            path.unlink()
    assert cli("report", "out").out == first.out
    assert {path: path.read_bytes() for path in (tmp_path / "out").iterdir()} == files
    (command,) = (
        text
        for text in Page((tmp_path / "out/report.html").read_text("utf-8")).texts
        if re.match(f'ictourney {job} "?out', text)
    )
    again, saved = (
        cli(*shlex.split(command)[1:], "--json").json,
        json.loads(files[tmp_path / "out/result.json"]),
    )
    assert_same_tables(again, saved)


@pytest.mark.decision_setups(2, 2)
def test_a_menu_scenario_repeats_from_its_result(tmp_path):
    result = ictourney.compare("paper-table-2", rounds=99, out=tmp_path)
    assert_same_tables(ictourney.compare(tmp_path / "result.json"), result)


def test_plots_show_the_tables():
    result = ictourney.compare(BRIDGE, rounds=200)
    matrix = result.plot("win-rates").axes[1].images[0].get_array()
    assert matrix.ravel().tolist() == pytest.approx(
        (100 * result.win_rates.query("design == 'two-group' and agent == 'a'").win_rate).tolist()
    )
    swept = ictourney.sweep("paper-3g", {"market.gamma": [0.2, 0.6]}, rounds=200)
    assert swept.plot().axes[1].lines[0].get_ydata().tolist() == pytest.approx(
        (100 * swept.designs.power[::2]).tolist()
    )
    assert isinstance(result.plot("network"), Figure)
    with pytest.raises(ictourney.InputError, match="no plot"):
        swept.plot("network")


@pytest.mark.slow
def test_a_result_with_no_deviations_and_three_agents_saves(tmp_path):
    agents = [{"actions": {"only": {"rate": 0}}}] * 3
    ictourney.compare({"market": {"kind": "poisson"}, "agents": agents, "rounds": 1}, out=tmp_path / "menu")
    result = ictourney.compare(overrides={**SMALL, "strategies": []}, out=tmp_path / "network")
    assert result.deviations.empty and "profit" in result.deviations
    assert (tmp_path / "network/deviations.csv").read_text("utf-8").startswith("design,agent,strategy")


def test_a_plot_of_one_panel_goes_into_the_users_axes(awkward):
    result, figure = awkward[0], Figure()
    left, right = figure.subplots(1, 2)
    assert result.plot("decision", ax=left, title=False) is result.plot(ax=right) is figure
    assert not left.get_title() and "trick" in right.get_title() and left.patches
    assert [2, 2] in [list(line.get_xdata()) for line in right.lines]  # the tolerance
    with pytest.raises(ictourney.InputError, match="3 panels"):
        result.plot("win-rates", ax=left)
    assert not result.plot("decision", title=False).get_suptitle()


def test_every_png_has_an_svg_and_every_job_its_own_title(awkward):
    result, folder = awkward
    assert {path.stem for path in folder.glob("*.png")} == {path.stem for path in folder.glob("*.svg")}
    assert "<script" not in (folder / "profits.svg").read_text("utf-8")
    assert "best-response under" in " ".join(
        " ".join(text.get_text() for text in result.plot("network").findobj(Text)).split()
    )
    jobs = ictourney.compare, ictourney.run, ictourney.audit, ictourney.league
    assert len({repr(job("paper-3g", rounds=16)).splitlines()[0] for job in jobs}) == 4


def test_a_letter_that_no_font_has_gets_a_note_and_a_long_name_wraps():
    name = "\U00016e40 " + "long " * 12
    result = ictourney.run("paper-3g", rounds=9, overrides={"agents.a.name": name})
    texts = [text.get_text() for text in result.plot().findobj(Text)]
    assert any("No installed font" in text for text in texts)
    assert max(len(line) for text in texts if "long" in text for line in text.splitlines()) <= 20


def test_what_a_choice_sells_is_given_in_purchases(tmp_path):
    """A campaign that reaches everybody adds the rate to each of the 4 customers."""
    market = {"kind": "network", "network": nx.complete_graph(6), "probability": 1, "rate": 3, "length": 2}
    scenario = {
        "market": market,
        "agents": [{"budget": 1, "pool": [node]} for node in "05"],
        "strategies": [],
    }
    result = ictourney.run(scenario, "single-test-set", rounds=20, out=tmp_path)
    assert list(result.actions.purchases) == pytest.approx([12, 12])
    assert 'data-heading="Purchases">12<' in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.decision_setups(4, 4)
@pytest.mark.parametrize("settings", [{"strategies": []}, {"designs.two-group.disclose": "assignment"}])
def test_a_page_explains_no_cure_where_the_run_shows_none(tmp_path, settings):
    ictourney.compare(BRIDGE, rounds=200, overrides=settings, out=tmp_path)
    assert "That fails under" not in (tmp_path / "report.html").read_text("utf-8")
