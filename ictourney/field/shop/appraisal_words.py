"""A shop's appraisal, told for whoever must approve the spending."""

from collections.abc import Iterator, Mapping
from typing import Any

from ictourney.field.shop.phrases import HONEST_PLAY, Money, as_toml, chance, hire, hiring
from ictourney.field.shop.quotes import Quotes
from ictourney.field.shop.tables import BreakEvenRow, NoiseRow
from ictourney.report.blocks import Block, Grid, Paragraph, Section, Story, titled
from ictourney.report.claims import sentence
from ictourney.report.formatting import periods, rough_percent, vendor
from ictourney.support.errors import joined
from ictourney.support.notes import Caution
from ictourney.support.shell import for_shell
from ictourney.tournaments import words
from ictourney.tournaments.appraise.thirds import ThirdRow
from ictourney.tournaments.appraise.worth import NOBODY, OptionRow
from ictourney.tournaments.record import Advice, Record

_MOST_NEW_SHARE = 0.1  # that is not worth a word
_EXAMPLES = Caution.of("A quote is still the file's example. Put in your own margin and quotes.")


class _Told:
    """A record, with what most sentences need of it."""

    def __init__(self, record: Record) -> None:
        self.quotes = Quotes.model_validate(record.scenario)
        self.shop = self.quotes.shop
        self.rows = sorted(record.rows(OptionRow), key=lambda row: -row.net.value)
        self.trials = [row for row in self.rows if row.is_trial]
        self.advised = next(row for row in self.rows if row.recommended)
        self.trial = self.advised if self.advised.is_trial else self.trials[0]
        self.unseen = next(row for row in self.rows if not row.is_trial)
        self.horizon = periods(self.shop.horizon, "week")
        (self.noise,) = record.rows(NoiseRow, length=self.trial.length)
        largest = max(abs(end) for row in self.rows for end in _real_range(row))
        self.money = Money(record.own["currency"], largest)

    def label(self, row: OptionRow) -> str:
        if row.length:
            return f"trial of {periods(row.length, 'week')}{' with a holdout' * bool(row.holdout)}"
        return hire(row.agent, self.quotes.current)

    def doing(self, row: OptionRow) -> str:
        return f"a {self.label(row)}" if row.length else hiring(row.agent, self.quotes.current)


def _real_range(row: OptionRow) -> tuple[float, float]:
    assert row.net_p05 is not None and row.net_p95 is not None
    return row.net_p05, row.net_p95


def advice(record: Record) -> Advice:
    told = _Told(record)
    headline = [*_what_to_do(told), _against_the_next_best(told)]
    details = [*_against_the_current_vendor(told), *_on_the_spillover(told, record.rows(ThirdRow))]
    if (new_share := told.noise.new_share or 0) > _MOST_NEW_SHARE:
        on_new_customers = (
            "Sales to new customers are left out, while fees count in full: first-time buyers make "
            f"{new_share:.0%} of your sales in {periods(told.noise.length, 'week')}, so a vendor who brings "
            "more of them is worth more than this says."
        )
        (headline if told.advised.option == NOBODY else details).append(on_new_customers)
    return Advice(told.advised.option, " ".join(headline), " ".join(details))


def _what_to_do(told: _Told) -> Iterator[str]:
    row = told.advised
    if row.length:
        held = f", with {row.holdout:.0%} of your customers held out" if row.holdout else ""
        yield f"Run a trial for {periods(row.length, 'week')}{held}, and let it decide whom to hire."
    else:
        yield sentence(f"{told.label(row)}, and run no trial")
    if row.option != NOBODY:
        outcome = told.money.outcome(row.net.value, *_real_range(row))
        yield f"By your guesses, over {told.horizon} and after all fees, {outcome}."


def _against_the_next_best(told: _Told) -> str:
    row = told.advised
    if row.is_trial:
        rival = told.doing(told.unseen) + " without a trial" * (told.unseen.option != NOBODY)
        gain = told.money.between(row.net.value, told.unseen.net.value)
        return f"On average that is {gain} more than {rival}."
    gap = told.money.between(told.trial.net.value, row.net.value)
    if told.trial.net.value > row.net.value:
        return f"The best trial would add only {gap} on average, which is too little to count on."
    if row.option == NOBODY:
        return f"By your guesses, no vendor is worth its fees on average, and the best trial loses {gap}."
    return f"The best trial would gain {gap} less on average."


def _against_the_current_vendor(told: _Told) -> Iterator[str]:
    """Unless the headline has told it."""
    for kept in told.rows:
        is_told = kept is told.advised or (told.advised.is_trial and kept is told.unseen)
        if kept.agent is not None and kept.agent == told.quotes.current and not is_told:
            gap = told.money.between(told.advised.net.value, kept.net.value)
            verb = "gains" if told.advised.net.value >= kept.net.value else "loses"
            yield f"Against {told.doing(kept)}, the advice {verb} {gap} on average."


def _on_the_spillover(told: _Told, thirds: list[ThirdRow]) -> Iterator[str]:
    by_name = {row.option: row for row in told.rows}
    for third in thirds:
        if third.changes_advice:
            yield (
                f"If the spillover is {third.start:.0%} to {third.end:.0%}, "
                f"{told.doing(by_name[third.option])} would gain {told.money.gap(third.gain.value)} more "
                "on average."
            )


def first_step(record: Record, overrides: Mapping[str, Any]) -> dict[str, str] | None:
    """The command that starts the advised trial, with the keys that differ from the file's."""
    told = _Told(record)
    row = told.advised
    source = record.provenance["source"]
    if not row.length or told.shop.orders is None:
        return None
    changes = dict(overrides)
    if row.length != told.shop.length:
        changes["shop.length"] = int(row.length)
    if bool(row.holdout) != told.quotes.has_holdout:
        changes["shop.holdout"] = bool(row.holdout)
    is_a_file = source in record.provenance["inputs"]
    if not is_a_file or "shop.orders" in changes or any("reading" in key for key in changes):
        keys = f"shop.length = {int(row.length)} and shop.holdout = {as_toml(bool(row.holdout))}"
        return {"words": f"Give the same trial to assign, with {keys}.", "command": ""}
    command = ["ictourney", "assign", source]
    for key, value in changes.items():
        command += ["--set", f"{key}={as_toml(value)}"]
    return {
        "words": "Run this, with the trial's first day as year-month-day in the place of DAY:",
        "command": for_shell([*command, "--start", "DAY"]),
    }


def story(record: Record) -> Story:
    told = _Told(record)
    names = joined([vendor(name) for name in told.quotes.names])
    details = [Paragraph(record.advice.details)] if record.advice.details else []
    lengths = ",".join(str(row.length) for row in record.rows(NoiseRow))
    return Story(
        title=titled(told.quotes.title, "Is a trial worth it?"),
        question=(
            f"We can only guess how much {names} would add to our sales. Should we run a trial first, hire "
            "at once, or hire nobody?"
        ),
        answer=[
            *words.warnings([_EXAMPLES] if record.own["has_example_quotes"] else []),
            *words.warnings(record.notes),
            Paragraph(record.advice.headline, "advice"),
        ],
        plot="money",
        figures=[*details, *_options(told), _break_even(record, told)],
        sections=[
            Section("What this rests on", list(_assumed(record, told)), is_printed=True, is_open=True),
            Section("How to start the trial", list(_how_to_start(record)), only_for="terminal"),
            words.how_to_repeat(
                record, ["--lengths", lengths, "--random-seed", str(record.own["random_seed"])]
            ),
        ],
        reading=record.reading,
    )


def _how_to_start(record: Record) -> Iterator[Paragraph]:
    if step := record.own.get("first_step"):
        yield Paragraph(step["words"])
        if step["command"]:
            yield Paragraph(step["command"], "command")


def _options(told: _Told) -> Iterator[Block]:
    """Of the trials: the advised one, the file's own, and the best with and without a holdout."""
    best_of_its_kind = {bool(row.holdout): row for row in reversed(told.trials)}.values()
    stated = (told.shop.length, told.quotes.has_holdout)
    cells = []
    for row in told.rows:
        is_stated = (row.length, bool(row.holdout)) == stated
        if not row.is_trial or row.recommended or is_stated or row in best_of_its_kind:
            label = told.label(row) + " *" * row.recommended
            average = told.money.number(row.net.value)
            cells.append([label, average, told.money.span(*_real_range(row)), chance(row.hires_best.value)])
    title = f"What each option gains over {told.horizon}, after all fees{told.money.unit}"
    yield Grid(title, ["Option", "On average", "Nine times in ten", "Ends best"], cells)

    error = told.money.gap(max(row.net.margin for row in told.rows))
    points = max(100 * row.hires_best.margin for row in told.rows)
    yield Paragraph(
        "* is the advice. Gains are on top of what you earn with no vendor. A holdout is a share of the "
        'customers who get no offer. "Ends best" is the chance of ending with the vendor that really gains '
        f"you most, or with nobody if none pays. The simulation's own error is at most ±{error}, and "
        f"±{max(points, 0.1):.1f} points.",
        "note",
    )


def _break_even(record: Record, told: _Told) -> Grid:
    sales = record.own["weekly_sales"]
    rows = record.rows(BreakEvenRow)
    cells = []
    for row, quote in zip(rows, told.quotes.vendors, strict=True):
        money = Money("", max(abs(end) for end in quote.adds) / 10)  # her own figures keep their digits
        of_sales = f" ({row.adds / sales:.1%} of sales)" if sales else ""
        needed = Money("", row.adds).number(row.adds) + of_sales
        cells.append([row.agent, money.span(*quote.adds), needed, chance(row.chance)])
    header = ["Vendor", "Your guess", "To cover its fees", "Chance that it does"]
    usual = f", to your usual {Money('', sales).number(sales)}" if sales else ""
    return Grid(f"The sales that a vendor adds in a week{usual}{told.money.unit}", header, cells)


def _assumed(record: Record, told: _Told) -> Iterator[Paragraph]:
    spillover = " to ".join(dict.fromkeys(map(rough_percent, told.shop.spillover)))
    noise = Money(told.money.currency, told.noise.noise).words(told.noise.noise)
    varies = f"One customer's sales over {periods(told.noise.length, 'week')} vary by about {noise}"
    if told.noise.plain_noise is None:
        on_noise = f"{varies}, as the file states."
    else:
        on_noise = (
            f"{varies}, once her past spending is allowed for. That is itself an estimate, from your orders."
        )
    on_guesses = (
        "All of it follows from your guesses of what each vendor adds, and cannot be surer than they are. "
        f"You keep {rough_percent(told.shop.margin)} of a sale. A vendor adds as much in every week, and "
        f"keeps {spillover} of its effect on customers who do not get its offer (the spillover)."
    )
    for line in [on_guesses, HONEST_PLAY, on_noise, *words.remarks(record.notes)]:
        yield Paragraph(line, "note")
