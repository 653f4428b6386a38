"""The examples of each page run in order, in one folder.

A `python` or `toml` block that starts with a file's name is written to that file. `sh` and other `python`
blocks are run, and a `python` block that does not start with an import goes on from the one before. A `text`
block is output of the last that ran. `console` blocks are not run: they install, serve, or outline what
another page runs.
"""

import io
import math
import re
import shlex
import shutil
from contextlib import redirect_stdout

import pytest
from helpers import ROOT
from scipy.stats import skellam

import ictourney
from ictourney.cli.main import COMMANDS
from ictourney.play.study import DEFAULT_SETUPS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SLOW_PAGES = ("findings", "marketer", "researcher", "student", "teacher", "plugins", "sweeps")
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FIGURE = re.compile(r"([-+]?\d[\d,]*(?:\.\d+)?)%?(?:\s+±(\d[\d,]*(?:\.\d+)?))?")


def words_of(text):
    """The text with a mark in each figure's place, and without its tables' rules or Windows' backslashes."""
    return " ".join(FIGURE.sub("#", text).replace("─", "").replace("\\", "/").split())


def figures_of(text):
    """Each figure's value and its margin, which is 0 for an exact one."""
    return [
        (float(value.replace(",", "")), float(margin.replace(",", "") or 0))
        for value, margin in FIGURE.findall(text)
    ]


def assert_quotes(quoted, printed):
    """The words must be the same. A figure may move within its quoted margin, as libraries change."""
    before, found, _ = words_of(printed).partition(words_of(quoted))
    assert found, printed
    printed_figures = figures_of(printed)[before.count("#") :]
    for (value, margin), (true_value, true_margin) in zip(figures_of(quoted), printed_figures, strict=False):
        assert true_value == pytest.approx(value, abs=margin + 1e-9), printed
        assert true_margin == pytest.approx(margin, abs=max(margin / 2, 0.11 * bool(margin))), printed


@pytest.mark.parametrize("printed", ["loses 3.9% ±0.2 in 2", "loses 3.5% ±0.9 in 2", "loses 3.5% ±0.2 in 3"])
def test_a_quote_with_a_wrong_figure_is_caught(printed):
    assert_quotes("loses 3.5% ±0.2 in 2", "Design 7 loses 3.6% ±0.2 in 2 periods")
    with pytest.raises(AssertionError):
        assert_quotes("loses 3.5% ±0.2 in 2", printed)


def with_setups(page):
    """Output that a page quotes comes from a whole decision."""
    setups = DEFAULT_SETUPS if "```text" in page.read_text("utf-8") else (2, 2)
    marks = [pytest.mark.decision_setups(*setups), *[pytest.mark.slow] * (page.stem in SLOW_PAGES)]
    return pytest.param(page, id=page.name, marks=marks)


@pytest.mark.parametrize(
    "page", [with_setups(page) for page in PAGES if BLOCK.search(page.read_text("utf-8"))]
)
def test_examples_run(page, cli, write):
    shutil.copytree(ROOT / "examples", "examples", copy_function=shutil.copy)  # Wine lacks what copy2 calls
    printed = ""
    names = {}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if named := re.match(r"# (\S+\.(py|toml))\n", code):
            write(named[1], code)
        elif language == "python":
            names = {"__name__": "__main__"} if code.startswith("import") else names
            with redirect_stdout(io.StringIO()) as output:
                exec(compile(code, page.name, "exec"), names)
            printed = output.getvalue()
        elif language == "text":
            assert_quotes(code, printed)
        elif language == "sh":
            for line in code.splitlines():
                program, *arguments = shlex.split(line, comments=True)
                assert program == "ictourney", "Other programs differ between platforms."
                status, printed, error = cli(*arguments)
                assert status == 0, (line, error)
        else:
            assert language == "console"


def test_the_explanation_s_sums_and_chances_are_right(write):
    text = (ROOT / "docs/explanation.md").read_text("utf-8")
    sums = re.findall(r"\| ([\d+/() ]+) = (\d+) ", text)
    assert len(sums) == 8 and all(eval(terms) == int(total) for terms, total in sums)

    scenario = write("towns.toml", dict(BLOCK.findall(text))["toml"])
    rates = ictourney.compare(scenario).win_rates.query("design == 'single-test-set'")
    scores = rates[rates.profile.isin(["honest,honest", "honest,all-in-west"])]
    misses = 100 * scores.estimate.to_numpy() - [int(total) for _, total in sums[:4]]
    assert abs(misses).max() < 4 * math.sqrt(110 / 10_000)  # the error of a mean of Poisson counts

    # The difference of two Poisson counts is Skellam, and a tie is shared.
    for (first, second), stated in {(85, 80): 65, (16 * 85, 16 * 80): 94, (120, 100): 91}.items():
        lead = skellam(first, second)
        assert round(100 * (lead.sf(0) + lead.pmf(0) / 2)) == stated and f" {stated}%" in text


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    "page", [*PAGES, ROOT / "benchmarks/README.md"], ids=lambda page: page.relative_to(ROOT).as_posix()
)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists()
        assert not anchor or anchor in anchors_of(path)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help_and_a_line_in_the_reference(cli, command):
    assert f"ictourney {command}" in cli(command, "--help").words
    assert re.search(rf"^\| `{command}[` ]", (ROOT / "docs/reference.md").read_text("utf-8"), re.MULTILINE)


@pytest.mark.parametrize(
    ("kind", "page"), [(ictourney.View, "plugins.md"), (ictourney.Feedback, "league.md")]
)
def test_the_reference_describes_every_member_that_a_strategy_sees(kind, page):
    text = (ROOT / "docs/reference" / page).read_text("utf-8")
    first_cells = " ".join(re.findall(r"^\| (.*?) \|", text, re.MULTILINE))
    members = {name for name in [*dir(kind), *kind.__annotations__] if not name.startswith("_")}
    assert members <= set(re.findall(r"`(\w+)", first_cells))


def test_help_says_that_the_scenario_is_optional_and_what_it_is(cli):
    words = cli("compare", "--help").words
    assert "[OPTIONS] [SCENARIO]" in words and "A TOML file or a bundled name." in words


def test_the_map_of_the_code_names_only_files_that_exist():
    named = re.findall(r"`([\w/]+\.pyi?|[\w/]+/)`", (ROOT / "docs/code.md").read_text("utf-8"))
    folders = ("ictourney", "tests", "strategies", "scenarios", "examples")
    paths = [path for folder in folders for path in (ROOT / folder, *(ROOT / folder).rglob("*"))]
    known = [path.as_posix() + "/" * path.is_dir() for path in paths]
    assert len(named) > 50
    assert [name for name in named if not any(path.endswith(f"/{name}") for path in known)] == []
