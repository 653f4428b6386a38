import json
import os
import sys
from typing import NamedTuple

import pytest
from browsers import program
from hypothesis import HealthCheck, Phase, settings

from ictourney.cli.main import main

os.environ.setdefault("MPLBACKEND", "agg")  # the manual's examples use pyplot, which must open no window

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    phases=[Phase.explicit, Phase.generate],  # shrinking a failed simulation takes minutes
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def no_decision_by_default(request, monkeypatch):
    """The decision is most of a run's time, and most tests are about something else."""
    marker = request.node.get_closest_marker("decision_setups")
    monkeypatch.setattr("ictourney.play.study.DEFAULT_SETUPS", marker.args if marker else (0, 0))


class Finished(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    @property
    def words(self):
        assert self.status == 0, self.err
        return " ".join(self.out.split())

    def assert_refused(self, *fragments):
        assert (self.status, self.out) == (2, "")
        lines = [line for line in self.err.splitlines() if not line.startswith(("Compiling", "Loaded"))]
        assert len(lines) == 1, self.err
        for fragment in fragments:
            assert fragment in lines[0]


@pytest.fixture
def cli(capfd, monkeypatch, tmp_path):
    """Runs the command line in this process, in an empty folder, 80 columns wide."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")

    def run(*arguments):
        capfd.readouterr()
        monkeypatch.setattr(sys, "argv", ["ictourney", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return Finished(stopped.value.code or 0, *capfd.readouterr())

    return run


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


@pytest.fixture
def page():
    """A tab of Chromium's."""
    from playwright.sync_api import sync_playwright

    chromium = program("CHROMIUM", "chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-background-networking"]
        )
        yield browser.new_page(viewport={"width": 1280, "height": 800})
        browser.close()
