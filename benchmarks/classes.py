"""A league for a whole class, on the scenario `race`."""

import tempfile
from functools import cache
from pathlib import Path

from common import Report, Usage, command, latest_release

_ENTRY = """import ictourney


class Mine(ictourney.Strategy):
    def choose(self, view):
{body}
"""
# Five ordinary ideas. `{k}` differs between students, so that few of them choose alike.
_IDEAS = (
    "ranked = sorted(view.pool, key=lambda node: (view.graph.degree(node), int(node) * {k} % 401))\n"
    "return ranked[-view.budget :]",
    "return view.best(lambda f: f.own - {k} % 17 / 8 * f.rival + ({k} % 7 - 3) * f.risk)",
    "return view.rng.permutation(view.pool)[{k} % 20 :][: view.budget]",
    "natural = view.best(lambda f: f.performance)\n"
    "actions = [natural, *view.nearby(natural, lambda f: f.performance, 5 + {k} % 30)]\n"
    "prospects = view.rehearse(actions, rounds=512)\n"
    "return actions[prospects.index(max(prospects))]",
    "rivals = set(view.rival_pools[0][{k} % 12 :][:12])\n"
    "return sorted(view.pool, key=lambda node: len(rivals & set(view.graph[node])))[-view.budget :]",
)


def write_class(folder: Path, students: int) -> None:
    for student in range(students):
        idea = _IDEAS[student % len(_IDEAS)].replace("{k}", str(1 + student // len(_IDEAS)))
        body = "\n".join(" " * 8 + line for line in idea.splitlines())
        (folder / f"entry-{student:03}.py").write_text(_ENTRY.format(body=body))


@cache
def _league_of(students: int, version: Path | None = None) -> Usage:
    """As a whole process, with its files saved. The memory is that of the largest process."""
    command("league", "race", "--set", "league.setups=1", folder=version)  # compiles, if need be
    with tempfile.TemporaryDirectory() as scratch:
        entries = Path(scratch, "entries")
        entries.mkdir()
        write_class(entries, students)
        usage = command("league", "race", "--entries", entries, "--out", Path(scratch, "out"), folder=version)
        ranked = len(Path(scratch, "out", "leaderboard.csv").read_text().splitlines()) - 1
    assert ranked == students
    return usage


def class_of_30(report: Report) -> None:
    seconds, memory, _ = _league_of(30)
    report.check(seconds < 120, f"30 entries: {seconds:.0f} s (under 120), and {memory:.0f} MiB")
    released = _league_of(30, latest_release()).seconds
    report.show(f"that is {seconds / released:.2f} times the latest release's {released:.0f} s")


def class_of_300(report: Report) -> None:
    seconds, memory, _ = _league_of(300)
    growth = seconds / _league_of(30).seconds
    line = f"300 entries: {seconds / 60:.0f} minutes, or {growth:.1f} times as long as 30 (at most 10)"
    report.check(growth <= 10, f"{line}, and {memory:.0f} MiB")
