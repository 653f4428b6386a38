"""Whether the advice holds still when only the random seed, the job or the order of the agents changes."""

import numpy as np
from common import Report

import ictourney

REVERSED = {"agents": [{"name": "b", "budget": 5}, {"name": "a", "budget": 6}]}


def steadiness(report: Report) -> None:
    for name, network in (("default", None), ("CA-GrQc", report.network("CA-GrQc"))):
        unexplained, named, gaps, gamed = 0, [], [], []
        for seed in range(10):
            first, second = (
                job(network=network, random_seed=seed) for job in (ictourney.compare, ictourney.audit)
            )
            words = first.recommendation + second.recommendation
            is_explained = "too close to call" in words or "found a cheat" in words
            unexplained += first.recommended != second.recommended and not is_explained
            named += [first.recommended, second.recommended]
            gamed.append(first.decision.set_index("design").gamed["two-group"])
            if seed < 3:
                one, other = (
                    first.decision,
                    ictourney.compare(network=network, random_seed=seed, overrides=REVERSED).decision,
                )
                gaps.append(
                    (
                        abs(one.loss - other.loss) / np.hypot(one.high - one.loss, other.high - other.loss)
                    ).max()
                )
        report.check(
            not unexplained and max(gaps) < 1.5 and max(gamed) < 0.01,
            f"{name}: { {design: named.count(design) for design in set(named)} }; {unexplained} unexplained "
            f"differences; order moves a loss by {max(gaps):.2f} intervals at most; "
            f"two-group gamed {max(gamed):.2%}",
        )
