"""Everything that one scenario's setups showed: its tables, and the notes that a reader needs."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ictourney.agents.choosing import observes
from ictourney.analysis.formatting import percent, points
from ictourney.analysis.profiles import most_profiles, plays_all
from ictourney.analysis.rows import Row, estimate_performance, figure_in, with_interval
from ictourney.analysis.samples import Sample
from ictourney.analysis.table_rows import AgentRow, too_close
from ictourney.contest.playing import PlayedSetup
from ictourney.contest.study import Study
from ictourney.inputs.errors import listing
from ictourney.results.beside_theory import add_theory
from ictourney.results.record import Findings
from ictourney.results.tables import DesignTables


def gather(study: Study, setups: Sequence[PlayedSetup]) -> Findings:
    designs = [DesignTables(study, setups, index) for index in range(len(study.designs))]
    tables = {
        "designs": [design.design_row() for design in designs],
        "win_rates": [row for design in designs for row in design.win_rate_rows()],
        "deviations": [row for design in designs for row in design.deviation_rows()],
        "actions": [row for design in designs for row in design.action_rows()],
        "agents": list(_agent_rows(study, setups)),
    }
    if study.given:
        tables["given"] = [row for design in designs for row in design.given_rows()]
    if study.is_audit:
        tables["equilibria"] = [row for design in designs for row in design.equilibrium_rows()]
    notes = [*setups[0].notes, *truth_notes(study, setups), *_design_notes(study, setups)]
    notes += _lottery_notes(tables["designs"])
    notes += unheard_notes(study)
    notes += _better_than_natural(tables["deviations"])
    if not plays_all([len(own) for own in study.players]):
        notes.append(
            f"There are over {most_profiles(len(study.players)):,} profiles, so only all-natural "
            "and single deviations from it "
            "were played."
        )
    findings = Findings(tables, notes, study.loaded + setups[0].reading, setups[0].drawing)
    add_theory(study, findings, len(setups[0].best_agents) > 1)
    return findings


def _agent_rows(study: Study, setups: Sequence[PlayedSetup]) -> Iterator[Row]:
    for index, agent in enumerate(study.scenario.agents):
        quality = estimate_performance(Sample.across([setup.qualities[index] for setup in setups]))
        yield {"agent": agent.name, **with_interval("quality", quality, prefix="")}


def truth_notes(study: Study, setups: Sequence[PlayedSetup]) -> Iterator[str]:
    """How far to trust who is called the best agent, and so the power."""
    agents = list(_agent_rows(study, setups))
    bests = Counter(study.scenario.agents[setup.best_agents[0]].name for setup in setups)
    if len(bests) > 1:
        shares = listing(f"{name} in {count}" for name, count in bests.most_common())
        yield f"The best agent differs by setup ({shares}). Power follows each setup's own best agent."
    elif len(setups[0].best_agents) > 1:
        equals = listing(study.scenario.agents[agent].name for agent in setups[0].best_agents)
        yield f"{equals} are exactly equal, too close to tell apart, so all of them count as the best."
    elif len(setups) == 1 and (close := too_close(AgentRow.read(agents))):
        cure = " Raise market.worlds to separate them." if agents[0]["low"] < agents[0]["high"] else ""
        yield f"{' and '.join(close)} are too close in quality to tell apart, so power says little.{cure}"
    if study.consumer:
        yield (
            "Win rates, performance and the best agent are measured with your consumers. Forecasts assume "
            "the standard ones, so natural may not be an agent's best action here."
        )


def _design_notes(study: Study, setups: Sequence[PlayedSetup]) -> Iterator[str]:
    for index, design in enumerate(study.designs):
        played = [setup.designs[index] for setup in setups]
        if not played[0].has_estimates:
            yield (
                f"At gamma = 1 every unit gets every campaign in full, so the estimates of {design.name} "
                "are undefined. Its winner has the highest weighted sum of means."
            )
        if design.settings.transform == "negative-reciprocal" and any(
            one.tally.saw_negative for one in played
        ):
            yield (
                f"Warning: under {design.name} some statistics were negative, and -1/T ranks a negative "
                "one above every positive one."
            )


def _lottery_notes(designs: list[Row]) -> Iterator[str]:
    for row in designs:
        if row.get("clipped") is None:
            continue
        price = points(figure_in(row, "power_price")).lstrip("+")
        clipped = percent(figure_in(row, "clipped"))
        yield (
            f"{row['design']}: the lottery costs {price} points of power. Its chances were clipped in up to "
            f"{clipped} of rounds. Clipping lets variance pay again."
        )


def unheard_notes(study: Study) -> list[str]:
    learners = dict.fromkeys(plugin.name for own in study.players for plugin in own if observes(plugin))
    words = (
        "hears of no contest here, so this is its first choice alone. Try ictourney league --contests 200."
    )
    return [f"{name} {words}" for name in learners]


def _better_than_natural(deviations: list[Row]) -> list[str]:
    better = dict.fromkeys(
        f"{row['strategy']} (agent {row['agent']})" for row in deviations if row["beats_natural"]
    )
    if not better:
        return []
    return [
        f"Warning: {listing(better)} sold more than natural. That is a better action, not a trick, "
        "so verdicts leave it out."
    ]
