import ast
import os
import re
import shutil
import subprocess
import sys
from importlib.util import resolve_name

import networkx as nx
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
    "report",
    "play",
    "tournaments",
    "field",
    "cli",
]
SOURCES = list((ROOT / "ictourney").glob("*/**/*.py"))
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
    assert {path.relative_to(ROOT).parts[1] for path in SOURCES} == set(LAYERS)
    for path in SOURCES:
        package = path.relative_to(ROOT).parts[:-1]
        allowed = LAYERS[: LAYERS.index(package[1]) + 1]
        assert our_parts_in(path.read_text("utf-8"), ".".join(package)) <= set(allowed), path


def imports_among_modules():
    """For each of our modules, those that it imports: at its top, in a function, or only for types."""
    paths = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in SOURCES}
    graph = nx.DiGraph()
    for module, path in paths.items():
        for name in imports_of(path.read_text("utf-8"), module.rpartition(".")[0]):
            parent = name.rpartition(".")[0]
            found = [one for one in (name, parent, f"{parent}.__init__") if one in paths]
            graph.add_edges_from((module, one) for one in found[:1])
    return graph


def test_no_modules_import_each_other():
    graph = imports_among_modules()
    assert graph.has_edge("ictourney.report.job", "ictourney.report.files")  # which is inside a function
    assert [cycle for cycle in nx.strongly_connected_components(graph) if len(cycle) > 1] == []


def test_no_folders_of_one_room_import_each_other():
    folders = nx.DiGraph()
    for edge in imports_among_modules().edges:
        importer, imported = (".".join(module.split(".")[:-1][:3]) for module in edge)
        if importer != imported and importer.count(".") == imported.count(".") == 2:
            folders.add_edge(importer, imported)
    assert folders.has_edge("ictourney.tournaments.sweep", "ictourney.tournaments.compare")
    assert list(nx.simple_cycles(folders)) == []


@pytest.mark.parametrize("job", ["compare", "sweep", "league", "appraise", "plan", "score"])
def test_every_job_with_a_page_has_the_same_four_files(job):
    files = {path.stem for path in SOURCES if path.parent.name == job}
    assert {"api", "tables", "words", "plots"} <= files


def test_built_in_strategies_use_the_public_api_alone():
    sources = [path.read_text("utf-8") for path in (ROOT / "strategies").glob("*.py")]
    used = {name for source in sources for name in our_parts_in(source, "ictourney.strategies")}
    assert "Strategy" in used and used <= set(ictourney.__all__)


def test_every_public_name_is_documented():
    reference = (ROOT / "docs/reference.md").read_text("utf-8")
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


@pytest.mark.parametrize("is_from_a_file", [False, True])
def test_a_comparison_imports_no_large_library_that_it_does_not_use(is_from_a_file, tmp_path):
    ring = tmp_path / "ring.txt"
    ring.write_text("".join(f"{node} {(node + 1) % 300}\n" for node in range(300)))
    options = {"rounds": 50, "overrides": {"market.worlds": 64, "decision.setups": 2}}
    if is_from_a_file:
        options["network"] = str(ring)
    code = "import sys, ictourney\n"
    code += f"str(ictourney.compare(**{options!r}))\n"
    code += "print(*sys.modules)"
    imported = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "numba" in imported
    assert not imported & {"pandas", "networkx", "matplotlib", "mesa", "scipy.optimize", "scipy.interpolate"}
