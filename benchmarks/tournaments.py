"""Whole tournaments."""

from functools import partial

import numpy as np
from common import Report, command, fastest, measured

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


def engines(report: Report) -> None:
    """Only the rounds are timed: both engines share the choosing before them."""
    settings = {"market.waves": 1, "market.worlds": 32}
    work = partial(ictourney.compare, network=report.network("ego-Facebook"), overrides=settings)
    speeds, tables = {}, {}
    for engine, rounds in (("fast", 100_000), ("mesa", 128)):
        idle = fastest(partial(work, engine=engine, rounds=1), 2)[0]
        seconds, result = fastest(partial(work, engine=engine, rounds=rounds + 1), 1)
        speeds[engine], tables[engine] = rounds / (seconds - idle), result.win_rates.win_rate
    gap = (
        (tables["fast"] - tables["mesa"]).abs()
        / np.sqrt((tables["fast"] * (1 - tables["fast"]) + 0.01) / 128)
    ).max()
    ratio = speeds["fast"] / speeds["mesa"]
    line = f"rounds/s: fast {speeds['fast']:,.0f}, Mesa {speeds['mesa']:.1f}: {ratio:,.0f}x"
    report.check(ratio >= 1000 and gap < 4.5, f"{line}, gap {gap:.1f} SE")


def scale(report: Report) -> None:
    command("compare", "--rounds", 1, "--set", "agents.a.pool=0.3")  # compiles, if need be
    sizes = [
        ("--set", f"market.network.nodes={nodes}", "--set", "market.network.degree=20")
        for nodes in (10**4, 10**5)
    ]
    (short, less), (long, more) = (command("compare", *size) for size in sizes)
    report.check(
        long <= 70 and more < 2048, f"100,000 nodes and a million edges: {long:.0f} s, {more:.0f} MiB"
    )
    report.check(
        long / short < 15 and more / less < 15,
        f"against a tenth: {long / short:.1f}x the time, {more / less:.1f}x the memory",
    )


def startup(report: Report) -> None:
    seconds, bare = (
        min(measured(*arguments)[0] for _ in range(5))
        for arguments in (("-m", "ictourney", "--help"), ("-c", ""))
    )
    report.check(seconds < 0.3, f"--help: {seconds:.2f} s, {seconds / bare:.0f}x a bare Python")
