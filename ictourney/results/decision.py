"""The decision of one scenario, from its setups as they were played or as a checkpoint holds them."""

from collections.abc import Sequence
from typing import Any

from ictourney.analysis.advice import Ranking
from ictourney.analysis.losses import Decision, Loss, Weighed
from ictourney.contest.study import Study
from ictourney.inputs.errors import InputError
from ictourney.results.record import Findings


def decision_of(study: Study, weighed: Sequence[Any]) -> Decision:
    setups = [Weighed(stake, *([Loss(*loss) for loss in own] for own in sizes)) for stake, *sizes in weighed]
    return Decision([design.name for design in study.designs], setups, study.scenario.decision.value)


def add_decision(study: Study, findings: Findings, weighed: Sequence[Weighed | InputError]) -> None:
    findings.tables["decision"] = []
    for fault in weighed:
        if isinstance(fault, InputError):
            findings.notes.append(
                "Warning: the decision was skipped. It draws pools, homes and generated networks afresh, "
                f"and in one of its setups: {fault}"
            )
            return
    if weighed:
        decision, findings.weighed = decision_of(study, weighed), list(weighed)
        choice = Ranking(decision).design
        findings.tables["decision"] = [
            row | {"recommended": row["design"] == choice} for row in decision.rows()
        ]
