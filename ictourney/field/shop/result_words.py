"""The result of a shop's trial, told: whom to hire, and what that should gain."""

from collections.abc import Iterator

from ictourney.field.assign.assignment import HOLDOUT_LABEL
from ictourney.field.score import words as score_words
from ictourney.field.shop.phrases import HONEST_PLAY, Money, chance, hire, hiring
from ictourney.field.shop.tables import Decided, MoneyRow
from ictourney.report.blocks import Block, Grid, Paragraph, Section, Story, titled
from ictourney.report.claims import sentence
from ictourney.report.formatting import amount, periods, vendor
from ictourney.stats.rows import figure_in
from ictourney.support.errors import joined
from ictourney.support.notes import Caution
from ictourney.tournaments.appraise.worth import NOBODY

_CLOSE_CALL = 0.25  # between the chances of two choices
_MOVED_LITTLE = 0.9  # of a range's width that is left
_FAR_OUTSIDE = 0.01  # the chance of such a result, by the shop's own ranges


def story(card: Decided) -> Story:
    progress = card.progress
    scored = [
        f"The orders from {progress.start} to {progress.last_day} count, each only up to a cap.",
        *score_words.what_was_scored(card),
        *(f"Added after the start, to settle a doubt: {flag}" for flag in progress.settling),
    ]
    names = joined([vendor(name) for name in card.quotes.names])
    weeks = [_weeks_table(card)]
    return Story(
        title=titled(card.quotes.title, "Whom should we hire?"),
        question=f"We ran a trial of {names}. Which choice should gain us most from now on?",
        answer=[
            *score_words.reason_blocks(card),
            Paragraph(" ".join(_answer(card)), "advice"),
            *(Paragraph(Caution.of(warning), "warning") for warning in card.warnings),
        ],
        plot="weeks",
        figures=[*map(Paragraph, _qualified(card)), *_money_table(card)] if card.money_rows else weeks,
        sections=[
            Section("What was scored", _notes([*scored, HONEST_PLAY]), is_printed=True),
            Section("Week by week", weeks if card.money_rows else [], only_for="page"),
            Section("How the orders were counted", _notes(card.context.notes), only_for="page"),
        ],
    )


def _notes(lines: list[str]) -> list[Block]:
    return [Paragraph(line, "note") for line in lines]


def _advised(card: Decided) -> MoneyRow:
    return next(row for row in card.money_rows if row.recommended)


def _gains(card: Decided) -> Money:
    largest = max(abs(end) for row in card.money_rows for end in (row.net_p05, row.net_p95))
    return Money(card.quotes.shop.currency or "", largest)


def _remaining(card: Decided) -> str:
    return periods(card.quotes.shop.horizon - card.progress.weeks, "week")


def _answer(card: Decided) -> Iterator[str]:
    """Whom to hire, what that gains and how sure it is; or else why there is no advice yet."""
    if not card.progress.is_over:
        covered = f"{card.progress.weeks} of the trial's {card.quotes.shop.length} weeks"
        yield f"It is too early to decide: these orders cover {covered}."
        yield "Score again once an export reaches its last day, or add --final if it has been stopped."
        return
    if not card.money_rows:
        yield "There is no advice until the warning above is dealt with."
        return
    best = _advised(card)
    yield sentence(hire(best.agent, card.quotes.current))
    if best.agent is None:
        yield "On average, no vendor would earn its fees."
    else:
        outcome = _gains(card).outcome(best.net, best.net_p05, best.net_p95)
        yield f"Over the remaining {_remaining(card)} and after its fees, {outcome}."
    how_sure = f"the chance that this is your best choice is {chance(best.chance_best)}"
    rival = max((row for row in card.money_rows if row is not best), key=lambda row: row.chance_best)
    if best.chance_best - rival.chance_best < _CLOSE_CALL:
        against = f"against {chance(rival.chance_best)} for {hiring(rival.agent, card.quotes.current)}"
        yield f"It is a close call: {how_sure}, {against}."
    else:
        yield f"By the trial and your guesses, {how_sure}."


def _qualified(card: Decided) -> Iterator[str]:
    """What the trial alone showed, and how much of the answer rests on the shop's own guesses."""
    yield " ".join([*_against_the_current_vendor(card), *_on_the_trial_alone(card)])
    if not card.quotes.has_holdout:
        yield (
            "With no holdout, the trial measured only the gap between the vendors. Whether any of them beats "
            "hiring nobody still rests on your guesses."
        )
    pairs = zip(card.quotes.vendors, card.money_rows, strict=False)  # the last row is nobody's
    widths = [(quote.adds[1] - quote.adds[0], row.adds_p95 - row.adds_p05) for quote, row in pairs]
    if card.rarity is not None and card.rarity < _FAR_OUTSIDE:
        yield (
            "The trial lies far outside your guesses, which would give such a result less than once in a "
            "hundred trials. They still pull the figures in money towards them, so do not rely on those."
        )
    elif all(after >= _MOVED_LITTLE * before for before, after in widths):
        yield "The trial narrowed your guesses only a little, so this answer rests mostly on them."


def _against_the_current_vendor(card: Decided) -> Iterator[str]:
    current = card.quotes.current
    for kept in card.money_rows:
        if current is not None and kept.agent == current and not kept.recommended:
            gap = _gains(card).between(_advised(card).net, kept.net)
            yield f"On average the advice gains {gap} more than {hiring(current, current)}."


def _on_the_trial_alone(card: Decided) -> Iterator[str]:
    """Who led, with no regard to fees or earlier guesses."""

    def customers(arm: str) -> str:
        return (
            "the held-out customers" if arm in (NOBODY, HOLDOUT_LABEL) else f"the customers of {vendor(arm)}"
        )

    lead = amount(figure_in(card.lead, "value", is_main=True))
    unit = _gains(card).unit.removeprefix(",")
    yield (
        f"Over the trial's {periods(card.progress.weeks, 'week')}, {customers(card.winner)} spent more than "
        f"{customers(card.lead['over'])}, by {lead} a head{unit}."
    )
    if card.progress.weeks < card.quotes.shop.length:
        covered = f"{card.progress.weeks} of its {card.quotes.shop.length} weeks"
        yield f"That cannot be called clear, since the trial ended after {covered}."
    else:
        yield "That lead is clear." if card.decisive else "That lead is not clear."
    if (_advised(card).agent or NOBODY) != card.winner:
        yield "The advice differs, because it also weighs the fees, and your guesses from before the trial."


def _money_table(card: Decided) -> Iterator[Block]:
    gains = _gains(card)
    sales = Money("", max(abs(end) for row in card.money_rows for end in (row.adds_p05, row.adds_p95)))
    cells = [
        [
            hire(row.agent, card.quotes.current) + " *" * row.recommended,
            sales.span(row.adds_p05, row.adds_p95),
            gains.number(row.net),
            gains.span(row.net_p05, row.net_p95),
            chance(row.chance_best),
        ]
        for row in sorted(card.money_rows, key=lambda row: -row.net)
    ]
    header = ["Choice", "Adds in a week", "On average", "Nine times in ten", "Is best"]
    yield Grid(f"What each choice gains over the remaining {_remaining(card)}{gains.unit}", header, cells)
    yield Paragraph(
        '* is the advice. "Adds" is in sales, and that range also holds nine times in ten. The last column '
        "is good to a point. Start fees are spent, and so left out. The brackets above are a 95% interval.",
        "note",
    )


def _weeks_table(card: Decided) -> Grid:
    arms = list(dict.fromkeys(row.agent for row in card.week_rows))
    cells = [
        [str(week), *(amount(row.mean) for row in card.week_rows if row.week == week)]
        for week in range(1, card.progress.weeks + 1)
    ]
    unit = Money(card.quotes.shop.currency or "", 0).unit
    title = f"Sales so far for each customer{unit}, allowing for past spending, with 95% intervals"
    return Grid(title, ["Week", *arms], cells)
