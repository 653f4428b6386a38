"""Plots in a paper: in the user's axes, at the size of one column."""

from itertools import combinations

import matplotlib as mpl
import pytest
from helpers import BRIDGE, REFERENCE
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.text import Text

import ictourney

GAMMAS = [0.2, 0.5, 0.8]
QUICK = {"rounds": 200, "overrides": {"decision.setups": 2}}


@pytest.fixture(scope="module")
def swept():
    return ictourney.sweep("paper-3g", {"market.gamma": GAMMAS}, **QUICK)


@pytest.fixture(scope="module")
def plots(swept):
    """Each plot of one panel, as a function of the axes."""
    compared = ictourney.compare("paper-3g", **QUICK)
    league = ictourney.league("paper-3g", rounds=200)
    grid = {"market.gamma": GAMMAS, "market.units": [100, 400]}
    towns = next((REFERENCE / "towns").glob("*.toml"))
    return {
        "decision": lambda ax: compared.plot("decision", ax=ax),
        "profits": lambda ax: compared.plot(ax=ax),
        "sweep": lambda ax: swept.plot(ax=ax),
        "power": lambda ax: swept.plot(ax=ax, panel="power"),
        "two keys": _into(ictourney.sweep("paper-3g", grid, **QUICK)),
        "ranking": lambda ax: league.plot(ax=ax, panel="two-group"),
        "money": _into(ictourney.appraise(towns, **QUICK)),
        "plan": _into(ictourney.plan("paper-3g", rounds=200)),
    }


def _into(result):
    return lambda ax: result.plot(ax=ax)


KINDS = ["decision", "profits", "sweep", "power", "two keys", "ranking", "money", "plan"]


def one_column():
    return Figure(figsize=(3.4, 2.5), layout="constrained").subplots()


def words_around(ax):
    low, high = sorted(ax.get_ylim())
    names = [tick for tick in ax.get_yticklabels() if low <= tick.get_position()[1] <= high]
    texts = [ax.title, ax.xaxis.label, ax.yaxis.label, *ax.get_legend().get_texts(), *names, *ax.texts]
    return [text for text in texts if text.get_text()]


@pytest.mark.parametrize("size", [8, 10])
@pytest.mark.parametrize("kind", KINDS)
def test_in_one_column_a_plot_keeps_the_user_s_fonts_and_no_words_collide(plots, kind, size):
    with mpl.rc_context({"font.size": size, "font.family": "monospace" if size == 8 else "sans-serif"}):
        ax = one_column()
        plots[kind](ax)
        ax.figure.draw_without_rendering()
        family = mpl.rcParams["font.family"]
    texts = [text for text in ax.findobj(Text) if text.get_text() and text is not ax.title]
    assert {text.get_fontsize() for text in texts} == {size}
    assert all(text.get_fontfamily() == family for text in texts)
    assert list(ax.figure.get_size_inches()) == [3.4, 2.5] and len(ax.figure.axes) == 1

    boxes = [text.get_window_extent() for text in words_around(ax)]
    page = ax.figure.bbox.padded(1)
    assert all(page.contains(*box.min) and page.contains(*box.max) for box in boxes)
    assert not [pair for pair in combinations(boxes, 2) if pair[0].padded(-1).overlaps(pair[1].padded(-1))]
    assert not ax.get_legend().get_window_extent().overlaps(ax.bbox)
    assert ax.bbox.height > 0.4 * page.height


@pytest.mark.parametrize("kind", KINDS)
def test_every_line_is_labelled(plots, kind):
    ax = one_column()
    plots[kind](ax)
    assert ax.get_legend().get_texts()
    assert not [line for line in ax.lines if line.get_label().startswith("_")]


def lines_of(figure):
    return {line.get_label(): line for line in figure.axes[0].lines}


def test_a_sweep_in_the_user_s_axes_shows_the_loss_beside_drawing_lots(swept):
    lines = lines_of(swept.plot(ax=one_column()))
    assert set(lines) == {"two-group", "single-test-set", "drawing-lots"}
    for design, rows in swept.decision.groupby("design"):
        assert list(lines[design].get_xdata()) == GAMMAS
        assert list(lines[design].get_ydata()) == pytest.approx(list(100 * rows.loss))


@pytest.mark.parametrize(("panel", "table"), [("max_profit", "designs"), ("gamed", "decision")])
def test_a_keyword_picks_another_panel(swept, panel, table):
    expected = 100 * getattr(swept, table).query("design == 'single-test-set'")[panel]
    for figure in (swept.plot(panel=panel), swept.plot(ax=one_column(), panel=panel)):
        assert len(figure.axes) == 1
        assert list(lines_of(figure)["single-test-set"].get_ydata()) == pytest.approx(list(expected))


def test_a_panel_that_is_not_there_is_refused_before_anything_is_drawn(swept):
    ax = one_column()
    with pytest.raises(ictourney.InputError, match=r'no panel "los".*loss'):
        swept.plot(ax=ax, panel="los")
    with pytest.raises(ictourney.InputError, match="no panels to pick"):
        ictourney.run("paper-3g", rounds=9).plot(ax=ax, panel="loss")
    assert not ax.lines


@pytest.mark.parametrize("order", [1, -1])
def test_the_race_gets_a_line_of_its_own_and_no_warning_to_try_it(order):
    grid = [("market.gamma", [0.2, 0.8]), ("market.rivalry", ["none", "first-come"])]
    result = ictourney.sweep(BRIDGE, dict(grid[::order]), rounds=100)
    lines = lines_of(result.plot(ax=one_column()))
    racing = result.designs.query("design == 'two-group' and `market.rivalry` == 'first-come'")
    assert list(lines["two-group, race"].get_ydata()) == pytest.approx(list(100 * racing.max_profit))
    assert lines["two-group, race"].get_linestyle() != lines["two-group, no race"].get_linestyle()
    assert not [note for note in result.notes if "--set market.rivalry" in note]


def test_the_gain_on_honest_rivals_leaves_out_every_other_rival(swept):
    rows = swept.deviations.query("design == 'single-test-set' and rivals == 'natural'")
    expected = 100 * rows.groupby("market.gamma").profit.max()
    on_honest, on_any = (
        lines_of(swept.plot(panel=name))["single-test-set"] for name in ("profit", "max_profit")
    )
    assert list(on_honest.get_ydata()) == pytest.approx(list(expected))
    assert (on_any.get_ydata() > on_honest.get_ydata()).any()


def test_a_design_has_one_colour_whatever_its_place_and_company(plots):
    mine = {"kind": "two-group", "name": "mine", "transform": "sqrt"}
    colours = {}
    for designs in (["two-group", "single-test-set", mine], [mine, "single-test-set"], ["two-group"]):
        result = ictourney.compare("paper-3g", rounds=9, overrides={"designs": designs})
        for name, line in lines_of(result.plot()).items():
            colours.setdefault(name, set()).add(to_hex(line.get_color()))
    for kind in ("sweep", "ranking", "money", "plan"):
        for name, line in lines_of(plots[kind](one_column())).items():
            colours.setdefault(name.split(":")[0], set()).add(to_hex(line.get_color()))
    colours["two-group"].add(to_hex(plots["decision"](one_column()).axes[0].patches[1].get_facecolor()))
    found = [colours[name] for name in ("two-group", "single-test-set", "mine")]
    assert [len(own) for own in found] == [1, 1, 1] and len(set.union(*found)) == 3


def test_a_plan_marks_its_answer_among_sizes_near_it():
    sizing = ictourney.plan("paper-3g", rounds=500)
    size = sizing.designs.set_index("design")["size"]["two-group"]
    figure = sizing.plot()
    assert list(lines_of(figure)["just enough"].get_xdata()) == [size]
    assert sizing.curve["size"].max() > 1e6 * size and figure.axes[0].get_xlim()[1] < 100 * size


@pytest.mark.parametrize("panel", ["profit", "max_profit"])
def test_a_sweep_s_gains_stand_beside_a_line_at_zero(panel):
    result = ictourney.sweep("paper-3g", {"market.gamma": [0.2, 0.8]}, rounds=64)
    (axes,) = result.plot(panel=panel).axes
    assert ([0, 1], [0, 0]) in [(list(line.get_xdata()), list(line.get_ydata())) for line in axes.lines]
