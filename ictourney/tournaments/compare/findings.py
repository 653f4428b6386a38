"""Gather what one scenario's own setups showed: its tables, and the notes that a reader needs."""

from collections.abc import Sequence

from ictourney.play.playing import PlayedSetup
from ictourney.play.study import Study
from ictourney.stats.samples import Sample
from ictourney.tournaments.compare import notes
from ictourney.tournaments.compare import rows as tables
from ictourney.tournaments.compare.beside_theory import add_theory
from ictourney.tournaments.compare.design_row import design_row
from ictourney.tournaments.compare.pooling import PooledDesign
from ictourney.tournaments.compare.race_notes import on_overlap
from ictourney.tournaments.compare.tables import AgentRow
from ictourney.tournaments.record import Findings


def gather(study: Study, setups: Sequence[PlayedSetup]) -> Findings:
    """Everything but the decision, which `results/decision.py` adds."""
    designs = [PooledDesign(study, setups, place) for place in range(len(study.designs))]
    agents = agent_rows(study, setups)
    rows = {
        "designs": [design_row(design) for design in designs],
        "win_rates": [row for design in designs for row in tables.win_rate_rows(design)],
        "deviations": [row for design in designs for row in tables.deviation_rows(design)],
        "actions": [row for design in designs for row in tables.action_rows(design)],
        "agents": [agent.columns() for agent in agents],
    }
    if study.given:
        rows["given"] = [row for design in designs for row in tables.given_rows(design)]
    if study.is_audit:
        rows["equilibria"] = [row for design in designs for row in tables.equilibrium_rows(design)]
    remarks = [
        *setups[0].notes,
        *on_overlap(study, [setup.overlap for setup in setups]),
        *notes.on_the_best_agent(study, setups, agents),
        *notes.on_the_scores(study, designs),
        *notes.on_favoured_vendors(designs),
        *notes.on_lotteries(rows["designs"]),
        *notes.on_learners(study),
        *notes.on_costs(study),
        *notes.on_outselling_natural(designs),
        *notes.on_unplayed_profiles(study),
    ]
    findings = Findings(rows, remarks, study.loaded + setups[0].reading, setups[0].drawing)
    add_theory(study, findings, are_equal=len(setups[0].best_agents) > 1)
    return findings


def agent_rows(study: Study, setups: Sequence[PlayedSetup]) -> list[AgentRow]:
    rows = []
    for place, agent in enumerate(study.scenario.agents):
        quality = Sample.across([setup.qualities[place] for setup in setups])
        rows.append(AgentRow(agent.name, quality.estimate_performance().at()))
    return rows
