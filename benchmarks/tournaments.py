"""Whole tournaments."""

from functools import partial

import numpy as np
from common import Report, command, fastest

import ictourney


def comparison(report: Report) -> None:
    facebook = ("compare", "--network", report.path("ego-Facebook"))
    command(*facebook, "--rounds", 1)  # compiles, if need be
    seconds, memory = command(*facebook)
    report.check(
        seconds <= 10 and memory < 1024, f"compare on ego-Facebook: {seconds:.1f} s, {memory:.0f} MiB"
    )
    longer = command(*facebook, "--rounds", 100_000)[1]
    report.check(longer < 1.1 * memory, f"with ten times the rounds: {longer:.0f} MiB")


def menus(report: Report) -> None:
    agents = [{"actions": {"only": {"home": home, "away": 2}}} for home in (3, 2.9)]
    peer = fastest(lambda: np.random.default_rng(0).poisson(100, (10**6, 4)))[0]
    for units in (100, 10**8):
        scenario = {"market": {"kind": "spillover", "units": units}, "agents": agents, "strategies": []}
        seconds = fastest(partial(ictourney.run, scenario, "two-group", rounds=10**6))[0]
        line = f"10^6 rounds, {units:,} units: {seconds:.2f} s, {seconds / peer:.1f}x numpy's bare draws"
        report.check(seconds < 1.2, line)
