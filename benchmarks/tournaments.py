"""Whole tournaments."""

from functools import partial

import numpy as np
from common import Report, command, fastest, measured

import ictourney

NO_DECISION = ("--set", "decision.setups=0")


def _show_comparison(report: Report, name: str, flags: tuple[object, ...], runs: int) -> None:
    best = min(command("compare", *flags) for _ in range(runs))
    report.show(f"compare on {name}: {best.seconds:.1f} s, {best.memory:.0f} MiB")


def comparison(report: Report) -> None:
    facebook = ("--network", report.path("ego-Facebook"))
    _show_comparison(report, "the default scenario", (), runs=3)
    _show_comparison(report, "ego-Facebook", facebook, runs=3)
    short, long = (
        command("compare", *facebook, *NO_DECISION, "--rounds", rounds) for rounds in (10**4, 10**5)
    )
    report.check(
        long.memory < 1.1 * short.memory,
        f"ten times the rounds: {long.memory / short.memory:.2f}x the memory",
    )
    seconds = command("compare", "--set", f"agents=[{','.join(['{}'] * 8)}]").seconds
    report.check(seconds < 120, f"eight agents: {seconds:.0f} s")


def million(report: Report) -> None:
    _show_comparison(report, "a million edges", generated(10**5), runs=1)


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
    settings = {"market.waves": 1, "market.worlds": 32, "decision.setups": 0}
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


def setups(report: Report) -> None:
    """The CPU of one setup with 10,000 rounds: five of them less one, so that starting up does not count."""

    def cost(count: int, *flags: object) -> float:
        sizes = ("--set", f"setups={count}", "--rounds", 10_000 * count)
        return min(command("compare", *flags, *sizes, *NO_DECISION, threads=1).cpu for _ in range(2))

    for name, flags in (("default", ()), ("ego-Facebook", ("--network", report.path("ego-Facebook")))):
        report.show(f"a setup on {name}: {(cost(5, *flags) - cost(1, *flags)) / 4:.2f} s of CPU")


def generated(nodes: int) -> tuple[str, ...]:
    return "--set", f"market.network.nodes={nodes}", "--set", "market.network.degree=20"


def _at_size(report: Report, nodes: int, most_memory: float) -> None:
    seconds, memory, _ = command("compare", *generated(nodes), *NO_DECISION)
    line = f"{10 * nodes:,} edges: {seconds:.0f} s, {memory:.0f} MiB (at most {most_memory})"
    report.check(memory <= most_memory, line)


def scale(report: Report) -> None:
    _at_size(report, 10**5, 1024)


def ten_million(report: Report) -> None:
    _at_size(report, 10**6, 4 * 1024)


def startup(report: Report) -> None:
    seconds, bare = (
        min(measured(*arguments)[0] for _ in range(5))
        for arguments in (("-m", "ictourney", "--help"), ("-c", ""))
    )
    report.check(seconds < 0.3, f"--help: {seconds:.2f} s, {seconds / bare:.0f}x a bare Python")
