"""Add the decision to what one scenario showed."""

from collections.abc import Sequence

from ictourney.analysis.advice import Ranking
from ictourney.analysis.decision import Decision, Option
from ictourney.contest.deciding import SetupOutcomes
from ictourney.contest.study import Study
from ictourney.inputs.cautions import Caution
from ictourney.inputs.errors import InputError
from ictourney.results.record import Findings


def decision_of(study: Study, setups: Sequence[SetupOutcomes]) -> Decision:
    """The first amount of data that was played stands for the stated one, and the last for ten times that."""
    options = [
        Option(
            design.name,
            outcomes=[setup[place][0] for setup in setups],
            tenfold=[setup[place][-1] for setup in setups],
        )
        for place, design in enumerate(study.designs)
    ]
    settings = study.scenario.decision
    return Decision(options, settings.contract, settings.value)


def add_decision(study: Study, findings: Findings, setups: Sequence[SetupOutcomes | InputError]) -> None:
    """A fault in any setup leaves the table empty, with a warning."""
    findings.tables["decision"] = []
    played = []
    for setup in setups:
        if isinstance(setup, InputError):
            skipped = Caution.of(
                "the decision was skipped. It draws pools, homes and generated networks afresh, "
                f"and in one of its setups: {setup}"
            )
            findings.notes.append(skipped)
            return
        played.append(setup)
    if not played:
        return
    findings.decision = decision_of(study, played)
    choice = Ranking(findings.decision).design
    for row in findings.decision.rows():
        findings.tables["decision"].append(row.columns() | {"recommended": row.design == choice})
