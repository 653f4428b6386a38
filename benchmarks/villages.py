"""The designs on 43 villages in Karnataka, and what the new ones cost in time."""

from functools import partial

import numpy as np
from common import Report, fastest

import ictourney


class Median(ictourney.Design):
    def assign(self, trial, rng):
        return rng.permutation(trial.units) % trial.agents

    def score_units(self, trial, assigned, outcomes):
        own = (outcomes[assigned == agent].reshape(len(outcomes), -1) for agent in range(trial.agents))
        return np.column_stack([np.median(bought, axis=1) for bought in own])


def villages(report: Report) -> None:
    """Findings, with no target. A household that joined the microfinance scheme gets a base rate of 1."""
    ties, households = (str(report.data / f"networks/village-{name}.csv") for name in ("ties", "households"))
    cluster = {"kind": "cluster", "clusters": {"file": households, "label_column": "village"}}
    plain = [{"kind": kind} for kind in ("single-test-set", "two-group", "unit-split")] + [cluster]
    told = cluster | {"disclose": "assignment", "name": "cluster-told"}
    adjusted = [design | {"adjust": True, "name": f"{design['kind']}-adjusted"} for design in plain]
    base = {"market.base_rate": {"file": households, "column": "adopted"}}
    cases = [{"designs": [*plain, told]}, {"market.base_rate": 1}, {"designs": plain + adjusted} | base]
    for settings in cases:
        result = ictourney.compare(network=ties, overrides={"market.length": 4} | settings)
        print(result.decision[["design", "loss", "low", "high", "gamed"]].round(3).to_string(index=False))
        print(result.recommendation)
    vary, settings = {"designs.cluster.clusters": [4, 16, 64]}, {"market.length": 4, "designs": ["cluster"]}
    result = ictourney.sweep(vary=vary, network=ties, overrides=settings)
    print(result.decision[[*vary, "design", "loss", "low", "high"]].round(3).to_string(index=False))
    print(result.recommendation)


def designs(report: Report) -> None:
    def seconds(design: object, setups: int) -> float:
        settings = {"designs": [design], "decision.setups": setups}
        return fastest(partial(ictourney.compare, overrides=settings), 2)[0]

    peer = seconds("two-group", 16)
    for kind in ("unit-split", "cluster"):
        ratio = seconds(kind, 16) / peer
        report.check(ratio <= 1.5, f"{kind}: {ratio:.2f}x two-group")
    ratio = seconds(Median(), 0) / seconds("two-group", 0)
    report.show(f"a median by score_units, with no decision: {ratio:.0f}x")
