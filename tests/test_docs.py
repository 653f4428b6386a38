"""The examples of each page run in order, in one folder.

A `python` or `toml` block that starts with a file's name is written to that file. `sh` and other `python`
blocks are run. A `text` block is output of the last command. `console` blocks are not run: they
install, serve, or outline what another page runs.
"""

import re
import shlex
import subprocess

import pytest
from support import ROOT

from ictourney.cli.main import COMMANDS
from ictourney.contest.study import DEFAULT_SETUPS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def without_figures(text):
    """Figures move a little with library versions; the words around them must not."""
    return " ".join(re.sub(r"[-+]?\d[\d.,]*|─+", "", text).split())


def with_setups(page):
    """Output that a page quotes comes from a whole decision."""
    setups = DEFAULT_SETUPS if "```text" in page.read_text() else (2, 2)
    return pytest.param(page, id=page.name, marks=pytest.mark.decision_setups(*setups))


@pytest.mark.parametrize("page", [with_setups(page) for page in PAGES if BLOCK.search(page.read_text())])
def test_examples_run(page, cli, write):
    printed = ""
    for language, code in BLOCK.findall(page.read_text()):
        if named := re.match(r"# (\S+\.(py|toml))\n", code):
            write(named[1], code)
        elif language == "python":
            exec(compile(code, page.name, "exec"), {"__name__": "__main__"})
        elif language == "text":
            assert without_figures(code) in without_figures(printed)
        elif language == "sh":
            for line in code.splitlines():
                if line.startswith("ictourney "):
                    status, printed, error = cli(*shlex.split(line, comments=True)[1:])
                    assert status == 0, (line, error)
                else:
                    subprocess.run(line, shell=True, check=True)
        else:
            assert language == "console"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists()
        assert not anchor or re.search(
            rf"^#+ {anchor.replace('-', ' ')}$", path.read_text(), re.IGNORECASE | re.MULTILINE
        )


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help_and_a_line_in_the_reference(cli, command):
    assert f"ictourney {command}" in cli(command, "--help").words
    assert f"| `{command}" in (ROOT / "docs/reference.md").read_text()
