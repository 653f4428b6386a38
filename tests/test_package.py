import ast
import os
import shutil
import subprocess
import sys
import tomllib

import pytest
from support import ROOT

import ictourney

# A folder imports only from those before it. docs/code.md says what each is for.
LAYERS = [
    "runtime",
    "inputs",
    "networks",
    "cascades",
    "plugins",
    "scenario",
    "designs",
    "analysis",
    "markets",
    "agents",
    "engines",
    "theory",
    "workers",
    "contest",
    "results",
    "report",
    "tournament",
    "paper",
    "field",
    "app",
    "cli",
]
SPREAD = "import ictourney, networkx\n"
SPREAD += "print(ictourney.__file__, ictourney.spread(networkx.path_graph(2), [[0]]).spread[0])"


def imports_of(path):
    return [node.module for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ImportFrom)]


def test_data_flows_one_way():
    for path in (ROOT / "ictourney").glob("*/**/*.py"):
        layer = LAYERS.index(path.relative_to(ROOT).parts[1])
        for module in imports_of(path):
            assert not module.startswith("ictourney.") or LAYERS.index(module.split(".")[1]) <= layer, (
                path,
                module,
            )


def test_built_in_strategies_use_the_public_api_alone():
    modules = {module for path in (ROOT / "strategies").glob("*.py") for module in imports_of(path)}
    assert {module for module in modules if module.startswith("ictourney")} == {"ictourney"}


def test_every_package_is_shipped_and_every_public_name_documented():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert {
        ".".join(path.relative_to(ROOT).parts[:-1]) for path in (ROOT / "ictourney").rglob("__init__.py")
    } < set(listed)
    reference = (ROOT / "docs/reference.md").read_text()
    for name in ictourney.__all__:
        assert getattr(ictourney, name) is not None and f"`{name}" in reference


@pytest.mark.slow
def test_a_read_only_install_compiles_once_and_works_with_no_cache_at_all(tmp_path):
    package = shutil.copytree(
        ROOT / "ictourney", tmp_path / "ictourney", ignore=shutil.ignore_patterns("__pycache__")
    )
    # A file in a folder's place blocks writing for root too, which permissions do not.
    (package / "cascades/__pycache__").touch()
    (tmp_path / "blocked").touch()

    def run(home):
        environment = {**os.environ, "HOME": str(home), "XDG_CACHE_HOME": str(home), "NUMBA_CACHE_DIR": ""}
        finished = subprocess.run(
            [sys.executable, "-c", SPREAD], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert finished.stdout.split() == [str(package / "__init__.py"), "2.0"], finished.stderr
        return "Compiling" in finished.stderr

    assert [run(tmp_path / name) for name in ("home", "home", "blocked")] == [True, False, True]
