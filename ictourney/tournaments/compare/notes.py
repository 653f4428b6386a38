"""The notes that go with a result's tables."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import compress

from ictourney.model.scenario.markets import NetworkSettings
from ictourney.model.strategies.choosing import observes
from ictourney.play.playing import PlayedSetup
from ictourney.play.study import Study
from ictourney.report.formatting import markets, percent, points, share, vendor
from ictourney.stats.estimates import Figure
from ictourney.stats.profiles import most_profiles, plays_all
from ictourney.stats.rows import LEFT_OUT
from ictourney.stats.samples import Sample
from ictourney.support import limits
from ictourney.support.errors import joined, listing
from ictourney.support.notes import Caution
from ictourney.tournaments.compare.rows import PooledDesign
from ictourney.tournaments.compare.tables import AgentRow, DesignRow, best_agents, too_close

_ENOUGH_TO_TELL = 4  # setups, for a favoured agent to be told from the best one
_NEARLY_ALWAYS = 0.8
# Below this, blocking has not been seen to pay under two-group. `docs/findings.md` has the measurements.
OVERLAP_THAT_MATTERS = 0.2
OVERLAP = "overlap"  # the kind of that warning. Its figures are the `overlap`, and whether the run `is_race`
NO_TRICKS = "no tricks"  # the kind of the warning that none was tried
_RACE = "--set market.rivalry=first-come"


def on_the_best_agent(setups: Sequence[PlayedSetup], agents: Sequence[AgentRow]) -> Iterator[str]:
    """How far to trust who is called the best agent, and so the power."""
    times_best = Counter(agents[setup.best_agents[0]].agent for setup in setups)
    if len(times_best) > 1:
        shares = listing(f"{name} in {count}" for name, count in times_best.most_common())
        yield (
            f"The best vendor differs between the simulated markets ({shares}). How often the best wins "
            "follows each market's own best vendor."
        )
    elif len(setups[0].best_agents) > 1:
        equals = joined([agents[place].agent for place in setups[0].best_agents])
        yield (
            f'As you stated them, {equals} are exactly equal. So a win by any of them counts in "best wins".'
        )
    elif len(setups) == 1 and (close := too_close(agents)):
        cure = " Raise market.worlds to separate them." if agents[0].quality.has_width else ""
        yield (
            f"{' and '.join(close)} are too close in sales to tell apart, so it says little how often the "
            f"best wins.{cure}"
        )


def on_the_scores(study: Study, designs: Sequence[PooledDesign]) -> Iterator[str]:
    for entry, design in zip(study.designs, designs, strict=True):
        if not design.setups[0].has_estimates:
            yield (
                f"At gamma = 1 every customer gets every campaign in full, so the estimates of {design.name} "
                "are undefined. Its winner has the highest weighted sum of means."
            )
        saw_negative = any(setup.tally.saw_negative for setup in design.setups)
        if entry.settings.transform == "negative-reciprocal" and saw_negative:
            yield Caution.of(
                f"under {design.name} some statistics were negative, and -1/T ranks a negative "
                "one above every positive one."
            )


def on_favoured_vendors(designs: Sequence[PooledDesign]) -> Iterator[str]:
    """Homes are fixed in the scenario's own setups. Where one home all but decides, no trick can show."""
    for design in designs:
        setups = len(design.setups)
        wins = design.evidence.wins.pick(0).estimate_share(design.gain_test.counts_events)
        favourite = int(wins.value.argmax())
        times_best = sum(favourite in best for best in design.best_agents)
        if setups >= _ENOUGH_TO_TELL and wins.low[favourite] > max(_NEARLY_ALWAYS, times_best / setups + 0.1):
            yield Caution.of(
                f"under {design.name}, {vendor(design.agents[favourite])} wins {share(wins.at(favourite))} "
                f"of trials even if none cheats, though it is best in only {times_best} of "
                f"{markets(setups)}. Its group may be the better one for any campaign. A trick can then "
                "change little, so the verdict and the gains say little. Try other groups, with --groups."
            )


def on_lotteries(designs: Sequence[DesignRow], agents: Sequence[AgentRow]) -> Iterator[str]:
    for row in designs:
        if row.clipped is LEFT_OUT or not row.clipped.is_defined:
            continue
        if best_agents(agents):
            change = points(-row.power_price)
            yield f"{row.design}: the lottery changes how often the best vendor wins by {change} points."
        if row.clipped.value:
            yield (
                f"{row.design}: its chances had to be clipped in up to {percent(row.clipped)} of trials, "
                "where gambling can pay again."
            )


def on_no_tricks(study: Study) -> Iterator[str]:
    """For a decision, in which vendors are said to play to win."""
    if all(len(own) == 1 for own in study.players):
        yield Caution.of(
            "only honest play was played, so no trick was tried, and these figures hold only if no vendor "
            "cheats. Add strategies, such as free-riding.",
            NO_TRICKS,
        )


def on_learners(study: Study) -> Iterator[str]:
    """For a job in which nobody hears how a contest went."""
    learners = dict.fromkeys(plugin.name for own in study.players for plugin in own if observes(plugin))
    for name in learners:
        yield (
            f"{name} hears of no contest here, so this is its first choice alone. "
            "Try ictourney league --contests 200."
        )


def on_named_seeds(study: Study) -> Iterator[str]:
    """A named action's seeds join the pool, which changes the game for every strategy."""
    if not isinstance(study.scenario.market, NetworkSettings):
        return
    for agent in study.scenario.agents:
        listed = [] if isinstance(agent.pool, float) else agent.pool
        seeds = (seed for action in agent.actions.values() for seed in action.seeds)
        if added := [seed for seed in dict.fromkeys(seeds) if seed not in listed]:
            yield (
                f"The pool of {vendor(agent.name)} also holds the seeds of its named actions "
                f"({listing(added)}). So its other strategies, honest play among them, may pick them too, "
                "and their purchases do not count."
            )


def on_costs(study: Study) -> Iterator[str]:
    """For a job that counts purchases alone."""
    scenario = study.scenario
    has_fees = any(agent.fee or agent.start_fee for agent in scenario.agents)
    if has_fees or scenario.decision.trial_cost:
        yield (
            "These figures leave out the fees and the cost of the trial. "
            "On a network, ictourney appraise counts them."
        )


def on_outselling_natural(designs: Sequence[PooledDesign]) -> Iterator[str]:
    better = [
        f"{design.strategies[one.agent][one.strategy]} (vendor {design.agents[one.agent]})"
        for design in designs
        for one in compress(design.deviations, design.verdict.sells_more & ~design.verdict.pays)
    ]
    if better:
        yield Caution.of(
            f"{listing(dict.fromkeys(better))} sold more than natural, which tries to sell most. That is a "
            "better action, not a trick, so verdicts leave it out, and it counts towards who is best."
        )


def on_unplayed_profiles(study: Study) -> Iterator[str]:
    if not plays_all([len(own) for own in study.players]):
        yield (
            f"There are over {most_profiles(len(study.players)):,} combinations of strategies, so only "
            "those were played in which at most one vendor leaves honest play."
        )


def on_tables_left_out(tables: Sequence[str]) -> Iterator[str]:
    for table in tables:
        yield (
            f"The table {table} was left out, since it would have over {limits.MOST_ROWS_BY_SETUP:,} rows. "
            "To get it, play fewer markets (setups), strategies or points of a sweep at once."
        )


def on_overlap(study: Study, overlaps: Sequence[Sample]) -> Iterator[str]:
    """`overlaps` has that of the natural campaigns in each setup."""
    market = study.scenario.market
    overlap = Sample.across(overlaps).estimate_share(counts_events=False).at()
    if not isinstance(market, NetworkSettings) or overlap.value < OVERLAP_THAT_MATTERS:
        return
    if market.rivalry == "none":
        risk = (
            "and this run lets a customer follow more than one. If the first to arrive keeps the customer, "
            f"a vendor may win by blocking its rival, and the advice may change. {_cure(market)}"
        )
    elif not _looks_for_blocks(study):
        risk = (
            "so a vendor may win by blocking its rival. No built-in strategy that was played here tries "
            "that. Run ictourney audit with the same settings, which does."
        )
    else:
        return
    is_race = market.rivalry != "none"
    yield Caution.of(f"the {overlap_words(overlap)}, {risk}", OVERLAP, overlap=[*overlap], is_race=is_race)


def overlap_words(overlap: Figure) -> str:
    return f"vendors' campaigns reach many of the same customers (an overlap of {share(overlap)})"


def _cure(market: NetworkSettings) -> str:
    if market.diffusion == "independent-cascade":
        return f"To see, run ictourney audit with {_RACE}."
    return (
        "The race cannot be played under linear thresholds. For a rough check, run ictourney audit with "
        f"{_RACE} --set market.diffusion=independent-cascade."
    )


def _looks_for_blocks(study: Study) -> bool:
    return any(
        plugin.is_ours and plugin.kind().__name__ == "BestResponse" for own in study.players for plugin in own
    )
