import ast
import os
import re
import shutil
import subprocess
import sys
from importlib.util import resolve_name

import pytest
from helpers import ROOT

import ictourney

# A folder imports only from those before it. docs/code.md says what each is for.
LAYERS = [
    "support",
    "stats",
    "networks",
    "model",
    "theory",
    "play",
    "report",
    "tournaments",
    "field",
    "cli",
]
SPREAD = "import ictourney, networkx\n"
SPREAD += "print(ictourney.__file__, ictourney.spread(networkx.path_graph(2), [[0]]).spread[0])"


def imports_of(source, package):
    """The full dotted name of all that the source of a module in this package imports, however it does so."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def our_parts_in(source, package):
    """The name after `ictourney.` in each import: a folder, or a public name."""
    return {name.split(".")[1] for name in imports_of(source, package) if name.startswith("ictourney.")}


@pytest.mark.parametrize(
    "source",
    [
        "import ictourney.cli",
        "import os, ictourney.cli.main as main",
        "from ictourney import cli",
        "from ictourney.cli.main import main",
        "from ..cli import main",
        "from .. import cli",
        "def late():\n    import ictourney.cli",
    ],
)
def test_every_form_of_import_is_seen(source):
    assert our_parts_in(source, "ictourney.support") == {"cli"}


def test_data_flows_one_way():
    paths = list((ROOT / "ictourney").glob("*/**/*.py"))
    assert {path.relative_to(ROOT).parts[1] for path in paths} == set(LAYERS)
    for path in paths:
        package = path.relative_to(ROOT).parts[:-1]
        allowed = LAYERS[: LAYERS.index(package[1]) + 1]
        assert our_parts_in(path.read_text(), ".".join(package)) <= set(allowed), path


def test_built_in_strategies_use_the_public_api_alone():
    sources = [path.read_text() for path in (ROOT / "strategies").glob("*.py")]
    used = {name for source in sources for name in our_parts_in(source, "ictourney.strategies")}
    assert "Strategy" in used and used <= set(ictourney.__all__)


def test_every_public_name_is_documented():
    reference = (ROOT / "docs/reference.md").read_text()
    for name in ictourney.__all__:
        assert getattr(ictourney, name) is not None and re.search(rf"`{name}[`(]", reference)


@pytest.mark.slow
def test_a_read_only_install_compiles_once_and_works_with_no_cache_at_all(tmp_path):
    package = shutil.copytree(
        ROOT / "ictourney", tmp_path / "ictourney", ignore=shutil.ignore_patterns("__pycache__")
    )
    # A file in a folder's place blocks writing for root too, which permissions do not.
    (package / "networks/cascades/__pycache__").touch()
    (tmp_path / "blocked").touch()

    def run(home):
        environment = {**os.environ, "HOME": str(home), "XDG_CACHE_HOME": str(home), "NUMBA_CACHE_DIR": ""}
        finished = subprocess.run(
            [sys.executable, "-c", SPREAD], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert finished.stdout.split() == [str(package / "__init__.py"), "2.0"], finished.stderr
        return "Compiling" in finished.stderr

    assert [run(tmp_path / name) for name in ("home", "home", "blocked")] == [True, False, True]
