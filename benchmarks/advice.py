"""Whether the advice holds still when only the random seed, the job or the order of the agents changes."""

import statistics
from collections import Counter

import numpy as np
from common import SPEED_UP, Report, command

import ictourney

NEGLIGIBLE = 0.0025  # of the sales at stake
REVERSED = {"agents": [{"name": "b", "budget": 5}, {"name": "a", "budget": 6}]}


def _may_be_named(result: ictourney.Result) -> set[str]:
    """The designs that, by this result's own table, beat drawing lots and are close to its best."""
    candidates = result.decision.query("saves_low > 0 and saves >= @NEGLIGIBLE")
    return set(candidates.query("behind_low <= 0 or behind < @NEGLIGIBLE").design)


def is_consistent(compared: ictourney.Result, audited: ictourney.Result) -> bool:
    """Whether each advice follows from its table, and the tables explain any difference between the two."""
    if any(result.recommended not in _may_be_named(result) for result in (compared, audited)):
        return False
    both = {compared.recommended, audited.recommended}
    is_close = any(both <= _may_be_named(result) for result in (compared, audited))
    tricks = audited.decision.set_index("design").tricks[compared.recommended]
    return is_close or "best-response" in tricks


def _largest_gap(one: ictourney.Result, other: ictourney.Result) -> float:
    """Between the losses of two results, in widths of the difference's 95% margin."""
    margins = [result.decision.high - result.decision.loss for result in (one, other)]
    return (abs(one.decision.loss - other.decision.loss) / np.hypot(*margins)).max()


def steadiness(report: Report) -> None:
    for name, network in (("default", None), ("CA-GrQc", report.network("CA-GrQc"))):
        unexplained = 0
        named = Counter()
        gaps = []
        gamed = []
        for seed in range(10):
            compared = ictourney.compare(network=network, random_seed=seed)
            audited = ictourney.audit(network=network, random_seed=seed)
            unexplained += not is_consistent(compared, audited)
            named.update([compared.recommended, audited.recommended])
            gamed.append(compared.decision.set_index("design").gamed["two-group"])
            if seed < 3:
                reordered = ictourney.compare(network=network, random_seed=seed, overrides=REVERSED)
                gaps.append(_largest_gap(compared, reordered))
        report.check(
            not unexplained and max(gaps) < 1.5 and max(gamed) < 0.01,
            f"{name}: {dict(named)}; {unexplained} unexplained differences; "
            f"order moves a loss by {max(gaps):.2f} intervals at most; two-group gamed {max(gamed):.2%}",
        )


def plans(report: Report) -> None:
    """A plan over drawn pools must hold still between random seeds, and not take much longer than compare."""
    network = report.data / "networks" / "email-Eu-core.txt"
    sizes = []
    for seed in range(3):
        sizing = ictourney.plan(
            power=0.7, network=network, overrides={"market.base_rate": 0.5}, random_seed=seed
        )
        sizes.append(float(sizing.designs.set_index("design")["size"]["two-group"]))
    report.check(max(sizes) <= 2 * min(sizes), f"two-group needs lengths of {sizes} (within a factor of 2)")

    flags = ["--network", network, "--set", "market.base_rate=0.5"]
    turns = [(command("plan", "--power", 0.7, *flags), command("compare", *flags)) for _ in range(3)]
    ratio = statistics.median(plan.seconds / compare.seconds for plan, compare in turns)
    report.check_comparisons("a plan", ratio, 3 * SPEED_UP["network"])
