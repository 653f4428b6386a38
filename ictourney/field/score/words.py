"""A scorecard in words. The plain figures come first, and whatever was corrected says so."""

import shlex
from collections.abc import Iterable, Iterator

from ictourney.field.findings import flag
from ictourney.field.orders.dates import Period
from ictourney.field.score.tables import Card, Corrections
from ictourney.report.blocks import Block, Grid, Paragraph, Section, Story
from ictourney.report.formatting import amount
from ictourney.stats.estimates import LEVEL, Figure
from ictourney.stats.rows import figure_in
from ictourney.support.errors import counted, joined, listing
from ictourney.support.notes import Caution
from ictourney.support.shell import for_shell

_LOOKING_AGAIN = (
    "If the trial goes on, do not just score again next week: each new look gives luck another chance to "
    "name a false winner. Decide how many times you will look in all, and pass that number, as in --looks 8."
)
_MISMATCHES = {
    "unknown": "that were not assigned",
    "relabelled": "whose vendor or group differs from the assignment",
    "repeated": "on several rows",
    "missing": "with no row",
}
_THIS_RUN = '"Clear" speaks of this run of the campaigns: another may spread differently.'


def story(card: Card) -> Story:
    names = [row.agent for row in card.score_rows]
    figures = list(_figures(card))
    if filters := card.scored["filters"]:
        figures.append(Paragraph(f"Only these rows count: {'; '.join(filters)}.", "note"))
    scored = list(what_was_scored(card))
    caveats = list(_caveats(card))
    # A page is sent round, so only the terminal may name a unit.
    in_brief = [Paragraph(line, "note") for line in [*scored, *_mismatched_ids(card), *caveats]]
    return Story(
        title="Who won the trial?",
        question=(
            f"We ran a trial between {joined(names)}. Whose {card.context.unit}s bought more, and is that "
            "lead too large to be luck?"
        ),
        answer=list(_answer(card)),
        plot="score",
        figures=figures,
        sections=[
            Section("", in_brief, only_for="terminal"),
            Section("What was scored", _items(scored), only_for="page", is_printed=True),
            Section("Caveats", _items(caveats), only_for="page", is_printed=True),
            Section("Checks that passed", _items(card.passed), only_for="page"),
        ],
        has_title_on_terminal=False,
    )


def _mismatched_ids(card: Card) -> Iterator[str]:
    """Some of the units that did not match the assignment."""
    if card.reasons and card.units:
        for kind, ids in card.units.items():
            if any(ids):
                yield f"Ids {_MISMATCHES[kind]}: {listing(filter(None, ids), 3)}."


def all_notes(card: Card) -> list[str]:
    """The reasons first, then the warnings, and then the rest."""
    context = card.context
    notes = [*map(Caution.of, card.reasons + card.warnings), *context.notes]
    if context.invites_another_look:
        notes.append(_LOOKING_AGAIN)
    if context.period:
        notes.append(_period(context.period))
    return notes


def _items(lines: Iterable[str]) -> list[Block]:
    return [Paragraph(line, "item") for line in lines]


def reason_blocks(card: Card) -> Iterator[Block]:
    yield from (Paragraph(Caution.of(reason), "warning") for reason in card.reasons)
    if len(card.flags) > 1:
        yield Paragraph("All these flags together, to add to your command:")
        yield Paragraph(for_shell(shlex.split(" ".join(card.flags))), "command")


def _answer(card: Card) -> Iterator[Block]:
    """A reason to doubt the figures comes before them, since a reader acts on the first sentence."""
    yield from reason_blocks(card)
    yield Paragraph(_verdict(card), "advice")
    yield from (Paragraph(Caution.of(warning), "warning") for warning in card.warnings)
    if card.context.period:
        yield Paragraph(_period(card.context.period))


def _figures(card: Card) -> Iterator[Block]:
    if card.context.invites_another_look and not card.reasons:  # with reasons, it is among the caveats
        yield Paragraph(_LOOKING_AGAIN)
    yield _means(card)
    yield from _corrected(card)


def _period(period: Period) -> str:
    if period.ends is None:
        return (
            f'The first and last day in "{period.heading}" could not be read. Check that only the days of '
            "the trial were counted, and if not, add --where. If another column has them, name it with --day."
        )
    first, last = period.ends
    since = flag("--where", f"{period.heading}>={first}")
    until = flag("--where", f"{period.heading}<={last}")
    return (
        f"The rows that were counted run from {first} to {last}. If the trial was shorter, add {since} "
        f"{until} with its own first and last day."
    )


def _verdict(card: Card) -> str:
    """The first sentences: a winner, a better bet, or why there is neither."""
    if card.lottery:
        lottery = card.lottery
        chances = listing(f"{agent} {chance:.1%}" for agent, chance in lottery["chances"].items())
        clipped = ", which were clipped" if lottery["clipped"] else ""
        return (
            f"The lottery drew {lottery['winner']}, with --random-seed {lottery['random_seed']}, from the "
            f"chances {chances}{clipped}. {_lead(card)}."
        )
    context = card.context
    if context.is_misread:
        return "No clear winner until the warning above is dealt with."
    if card.margin["value"] == 0:
        return (
            f"No clear winner: the scores of {card.winner} and {card.margin['over']} are equal, "
            "so the data cannot tell them apart."
        )
    if context.can_be_mended:
        return f"No clear winner until the warning above is dealt with. As the file stands, {_lead(card)}."
    if card.decisive and card.doubt_rows:
        return (
            f"Winner: {card.winner}. The lead is clear however the doubts below are settled, but its size "
            f"may change. As the file stands, {_lead(card)}."
        )
    if card.decisive:
        return f"Winner: {card.winner}. {_lead(card)}. The lead is clear{_by_luck(card)}."
    as_it_stands = "As the file stands, " if card.doubt_rows else ""
    bet = f"No clear winner, but {card.winner} is the better bet. {as_it_stands}{_lead(card)}"
    if card.reasons:
        return f"{bet}."
    if context.unclear and card.margin["over"] not in context.unclear:
        return f"{bet}, but the data cannot tell it from {joined(context.unclear, 4)}."
    return f"{bet}, but the data cannot tell them apart{_by_luck(card)}."


def _lead(card: Card) -> str:
    context = card.context
    lead = figure_in(card.lead, "value", is_main=True)
    ahead = f"{card.winner} is ahead of {card.margin['over']}"
    in_sales = f"{amount(lead)} in {card.scored['outcome']} for each {context.unit}"
    if not context.follows_sales:
        in_score = amount(figure_in(card.margin, "value", is_main=True))
        return f"{ahead} by {in_score} in the score that you chose, and the gap is {in_sales}"
    means = {row.agent: row.mean.value for row in card.mean_rows}
    plain_gap = means[card.winner] - means[card.margin["over"]]
    is_plain = abs(plain_gap - lead.value) <= 0.02 * lead.margin + 1e-9 * abs(plain_gap)
    return f"{ahead} by {in_sales}{'' if is_plain else ', comparing like with like'}"


def _by_luck(card: Card) -> str:
    """Either agent might have been the lucky one, so both tails count."""
    if card.chance_ahead is None:
        return ""
    chance = min(2 * (1 - card.chance_ahead), 1)
    often = "under 0.1%" if chance < 0.001 else f"{chance:.1%}" if chance < 0.1 else f"{chance:.0%}"
    words = f": between equally good vendors, luck alone gives such a lead in {often} of trials"
    looks = card.scored["looks"] or 1
    if looks > 1:
        words += f", and with {looks} looks a clear one needs under {100 * (1 - card.lead['level']):.2g}%"
    return words


def _means(card: Card) -> Grid:
    context = card.context
    header = ["Vendor", f"{context.unit.capitalize()}s", "Buyers", "Mean"]
    if context.holdout is not None:
        header.append(f"Lift over the holdout{', adjusted' * context.corrections.for_before}")
    cells = []
    for row in card.mean_rows:
        lift = "" if row.agent == context.holdout else amount(row.lift)
        cells.append([row.agent, f"{row.units:,}", f"{row.buyers:,}", amount(row.mean), lift][: len(header)])
    cap = "" if card.scored["cap"] is None else f", capped at {card.scored['cap']:,.6g}"
    return Grid(f"{card.scored['outcome']} for each {context.unit}: the plain means{cap}", header, cells)


def _corrected(card: Card) -> Iterator[Block]:
    """The figures that allow for spillover, or why there are none."""
    context = card.context
    if card.gamma and not context.tells_of_spillover:  # those figures rest on a base rate that was not given
        return
    if not context.knows_gamma:
        yield Paragraph(
            "The data cannot pin down the spillover (gamma), which is how much of a campaign reaches a "
            "rival's customers. So no figure is corrected for it here. The winner does not depend on it."
            if context.follows_sales
            else "The data cannot pin down the spillover (gamma), so the scores are rough."
        )
        return
    estimates = {row.agent: row.estimate for row in card.score_rows}
    plain = {row.agent: row.mean.value for row in card.mean_rows}
    if any(_differs(estimate, plain[agent]) for agent, estimate in estimates.items()):
        cells = [[agent, amount(estimate)] for agent, estimate in estimates.items()]
        yield Grid(
            f"Corrected: the means {joined(list(_corrections(context.corrections)))}",
            ["Vendor", "Corrected figure"],
            cells,
        )
    if card.gamma:
        gamma = amount(figure_in(card.gamma, "value", is_main=True))
        holdout = (
            "The holdout" if context.knows_base_rate else "If nobody buys without a campaign, the holdout"
        )
        yield Paragraph(f"{holdout} puts the spillover (gamma) at {gamma}.")


def _corrections(made: Corrections) -> Iterator[str]:
    """Each phrase follows the words "the means"."""
    if made.for_before:
        yield "adjusted for the values from before"
    if made.base_rate:
        yield f"less a base rate of {made.base_rate:g}"
    if made.gamma:
        yield f"with a spillover of {made.gamma:.2g} taken out"
    strata = " and ".join(f"{what}s" for what in made.strata)
    if strata and made.by_size:
        yield f"weighted by the sizes of the {strata}"
    elif strata:
        yield f"added up over the {strata} (--weights size gives a mean)"


def _differs(estimate: Figure, mean: float) -> bool:
    """By enough to be worth a table of its own."""
    return estimate.is_defined and abs(estimate.value - mean) > 0.1 * estimate.margin + 1e-9 * abs(mean)


def what_was_scored(card: Card) -> Iterator[str]:
    scored = card.scored
    design = f"The design was {scored['design']}." if scored["design"] else "No assignment was given."
    ids = f', with the ids in "{card.context.ids}"' if card.context.ids else ""
    yield f"Scored: {scored['file']}{ids}. {design}"
    left_out = [f"{count:,} left out {why}" for why, count in card.rows["left_out"].items()]
    parts = [f"{counted(card.rows['read'], 'row')} read", *left_out, f"{card.rows['counted']:,} counted"]
    yield f"{'; '.join(parts)}."


def _caveats(card: Card) -> Iterator[str]:
    yield from card.context.notes
    if card.context.invites_another_look and card.reasons:
        yield _LOOKING_AGAIN
    yield _THIS_RUN
    if card.lead["level"] == LEVEL:
        yield "In brackets: 95% intervals."
    else:
        yield (
            f"In brackets: 95% intervals, but {100 * card.lead['level']:.4g}% for the lead, because of the "
            "looks."
        )
