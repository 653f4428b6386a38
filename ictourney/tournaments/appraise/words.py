"""An appraisal, told for someone who must decide what to spend."""

from collections.abc import Iterator
from typing import Any

from ictourney.model.scenario.schema import label_of
from ictourney.report.blocks import Block, Grid, Paragraph, Section, Story, titled
from ictourney.report.formatting import markets, periods, rough_percent, share, vendor, whole_share
from ictourney.report.money import about, exactly, with_margin
from ictourney.support.errors import counted, listing
from ictourney.tournaments import words
from ictourney.tournaments.appraise.advice import guess_words
from ictourney.tournaments.appraise.tables import CampaignRow
from ictourney.tournaments.appraise.thirds import ThirdRow
from ictourney.tournaments.appraise.worth import OptionRow, gap_that_is_told
from ictourney.tournaments.compare.tables import GivenRow
from ictourney.tournaments.compare.words import given_blocks
from ictourney.tournaments.record import Record

_MAIN_GUESSES = (
    "market.rate",
    "market.probability",
    "market.base_rate",
    "market.length",
    "decision.doubt",
    "decision.drift",
    "decision.setups",
)


def story(record: Record) -> Story:
    lengths = sorted({row.length for row in record.rows(OptionRow) if row.length})
    sections = [
        Section("Do these numbers look right?", list(_campaigns(record)), is_printed=True),
        Section("Which guesses matter", list(_thirds(record))),
        Section("What this rests on", list(_assumptions(record)), is_printed=True),
        Section("Limits", list(_limits(record)), only_for="page", is_printed=True),
        Section("To change a guess", list(_keys(record)), only_for="terminal"),
        Section("How to start the trial", list(_first_step(record))),
        words.how_to_repeat(record, ["--lengths", ",".join(f"{length:.12g}" for length in lengths)]),
    ]
    return Story(
        title=titled(record.scenario["title"], "Is a trial worth it?"),
        question=_question(record),
        answer=[
            Paragraph(record.advice.headline, "advice"),
            *words.warnings([*record.reading, *record.notes]),
        ],
        plot="money",
        figures=[*_qualifications(record), *_options(record), *given_blocks(record.rows(GivenRow))],
        sections=sections,
        reading=record.reading,
    )


def _question(record: Record) -> str:
    *others, last = [vendor(agent["name"]) for agent in record.scenario["agents"]]
    return (
        f"We could hire {listing(others)} or {last} to spread the word among our customers, but do not know "
        "who would sell most. A trial would run their campaigns side by side, and the winner would get the "
        f"contract. Is that worth its cost over {_horizon(record)}, and how long should it last?"
    )


def _qualifications(record: Record) -> Iterator[Block]:
    yield from _on_the_terms(record)
    yield from map(Paragraph, record.advice.details.splitlines())
    doubt = record.scenario["decision"]["doubt"]
    assumed = f"may be about {rough_percent(doubt)} better or worse than" if doubt else "is just as good as"
    yield Paragraph(
        f"This assumes that a vendor {assumed} it seems. The more they may differ, the more a trial is "
        "worth, so another guess may change the advice."
    )


def _on_the_terms(record: Record) -> Iterator[Block]:
    """What the advised worth is net of, and what an advised length does to the contract."""
    rows = record.rows(OptionRow)
    for row in rows:
        if row.recommended and row.fees.value > 0:
            what = "the fees and the cost of the trial" if row.is_trial else "the fees"
            yield Paragraph(
                f"That worth is what the campaigns earn you beyond your usual sales, after {what}, which "
                f"come to about {about(row.fees)}."
            )
        contract = record.scenario["decision"]["contract"]
        if row.recommended and row.length not in (None, record.scenario["market"]["length"]):
            yield Paragraph(
                f"If the contract must last {periods(contract, _period(record))} after this trial, make "
                f"{periods(row.length or 0, _period(record))} the planned length, and appraise it again."
            )


def _first_step(record: Record) -> Iterator[Block]:
    if step := record.own.get("first_step"):
        yield Paragraph(step["words"])
        if step["command"]:
            yield Paragraph(step["command"], "command")


def option_label(row: OptionRow, period: str) -> str:
    if row.length is not None:
        return f"{row.design}, {periods(row.length, period)}"
    return hire_label(row) if row.agent is None else f"{hire_label(row)}, no trial"


def hire_label(row: OptionRow) -> str:
    return f"hire {'nobody' if row.agent is None else vendor(row.agent)}"


def _options(record: Record) -> Iterator[Block]:
    """The table of options, richest first, and how to read it."""
    rows = sorted(record.rows(OptionRow), key=lambda row: -row.net.value)
    cells = [
        [
            option_label(row, _period(record)) + " *" * row.recommended,
            with_margin(row.net, gap=gap_that_is_told(rows)),
            with_margin(row.gain, signed=True),
            whole_share(row.hires_best) if row.hires_best.is_defined else "",
            whole_share(row.gamed) if row.is_trial else "",
        ]
        for row in rows
    ]
    header = ["Option", "Worth", "Gain", "Hires best", "Tricks"]
    yield Grid(f"What each option is worth over {_horizon(record)}, after all costs", header, cells)
    yield Paragraph(
        "* is the advice. Gain is over the best option without a trial, in the same simulated markets. "
        "Hires best is how often you get the vendor who sells most, whatever "
        "its fee. It counts a narrow miss like a wide one, so a trial can pay without raising it. Tricks "
        "is how often a simulated vendor chooses to sell less in order to win the trial.",
        "note",
    )
    yield from words.meanings(record, "designs")


def _campaigns(record: Record) -> Iterator[Block]:
    """What the user's guesses imply, so that a wrong one stands out."""
    rows = record.rows(CampaignRow)
    has_usual_sales = rows[0].share_of_usual.is_defined
    cells = [
        [
            row.agent,
            with_margin(row.reach),
            with_margin(row.sales),
            share(row.share_of_usual),
            with_margin(row.earns),
        ]
        for row in rows
    ]
    header = ["Vendor", "Reaches", "Adds purchases", "Of usual sales", "Earns, after fee"]
    yield Grid(f"What your numbers imply for each campaign alone, in one {_period(record)}", header, cells)
    usual = f"about {about(rows[0].usual_sales)} purchases" if has_usual_sales else "no purchase"
    yield Paragraph(
        f"That is among {about(rows[0].customers)} customers, who make {usual} in one "
        f"{_period(record)} with no campaign. Those whom vendors may recruit are not counted. If a figure "
        "looks wrong, so is the answer.",
        "note",
    )


def _thirds(record: Record) -> Iterator[Block]:
    """A table for each range, which shows where in it another option is better."""
    options = {row.option: row for row in record.rows(OptionRow)}
    rows = record.rows(ThirdRow)
    for key in dict.fromkeys(row.key for row in rows):
        cells = [
            [
                f"{row.start:.3g} to {row.end:.3g}",
                with_margin(row.advised_net),
                option_label(options[row.option], _period(record)) if row.changes_advice else "",
                with_margin(row.gain, signed=True) if row.changes_advice else "",
            ]
            for row in rows
            if row.key == key
        ]
        header = [label_of(key).heading, "The advice is worth", "Better there", "By"]
        width = len(header) if any(line[2] for line in cells) else 2
        yield Grid(f"If you knew {guess_words(key)}", header[:width], [line[:width] for line in cells])


def _assumptions(record: Record) -> Iterator[Block]:
    yield Paragraph(" ".join(_on_money(record)), "note")
    yield Paragraph(" ".join(_on_the_market(record)), "note")
    yield from (Paragraph(note, "note") for note in words.remarks(record.notes))
    yield Paragraph(
        f"Figures are means over {markets(record.decision_setups)}, with the random seed "
        f"{record.scenario['random_seed']}. Each ± is the 95% margin of that mean. It does not "
        "say how far one real outcome may stray.",
        "note",
    )


def _keys(record: Record) -> Iterator[Block]:
    """For whoever runs it. The page is for someone who has never seen the file."""
    keys = dict.fromkeys([*_MAIN_GUESSES, *record.scenario["decision"]["ranges"]])
    named = "; ".join(f"{key} is the {label_of(key).words}" for key in keys)
    yield Paragraph(f"Edit the file, or add --set KEY=VALUE: {named}.", "note")


def _limits(record: Record) -> Iterator[Block]:
    """What the simulation leaves out, at these settings."""
    market = record.scenario["market"]
    lines = [
        "This is a simulation of the numbers above, and cannot tell whether they are right.",
        f"A campaign adds as much in every {_period(record)}, from the first to the last. Customers never "
        "tire of it, and later money counts as much as money now.",
        "The winner is hired whatever its fee, and is kept to the end. Vendors may play the tricks that were "
        "tried, but do not collude or fake sales.",
    ]
    if market["waves"] == "expected":
        lines.append(
            "Each campaign reaches just as many customers as expected. A real one has good or bad luck."
        )
    if market["rivalry"] == "none":
        lines.append("A customer can follow several campaigns at once, so vendors cannot block each other.")
    yield from (Paragraph(line, "note") for line in lines)


def _on_money(record: Record) -> Iterator[str]:
    """Sentences on the value of a purchase, the fees and the horizon."""
    settings = record.scenario["decision"]
    yield (
        f"A purchase earns {exactly(settings['value'])}, and running a trial costs "
        f"{exactly(settings['trial_cost'])}."
    )
    for agent in record.scenario["agents"]:
        once = f" and {exactly(agent['start_fee'])} to start" if agent["start_fee"] else ""
        fee = f"{exactly(agent['fee'])} each {_period(record)}{once}"
        yield (
            f"{vendor(agent['name'], is_first=True)} charges {fee}, and recruits "
            f"{counted(agent['budget'], 'customer')}."
        )
    yield "In a trial you pay every vendor."
    yield (
        f"So that they can be compared, all options cover {_horizon(record)}, which is the planned trial and "
        "the contract. A longer trial leaves less of that time for the winner's contract."
    )


def _on_the_market(record: Record) -> Iterator[str]:
    """Sentences on the network, the lift, the spillover and usual sales."""
    settings = record.scenario["decision"]
    market = record.scenario["market"]
    ranges = settings["ranges"]

    def stated(name: str) -> str:
        ends = ranges.get(f"market.{name}")
        return f"{ends[0]:g} to {ends[1]:g}" if ends else f"{market[name]:g}"

    yield from _on_the_network(market, ranges)
    yield (
        f"The lift is {stated('rate')}: a customer who hears of a campaign makes so many more purchases each "
        f"{_period(record)}. The spillover is {stated('gamma')}: a campaign keeps that share of its lift on "
        "customers who count for a rival."
    )
    if not record.rows(CampaignRow)[0].usual_sales.value:
        yield "Nobody buys without a campaign, which makes any trial look sharper than it is."
    elif settings["drift"]:
        yield f"A group's usual sales may be off by about {rough_percent(settings['drift'])}."
    else:
        yield "Each group's usual sales are taken as known."
    for key, (low, high) in ranges.items():
        if key not in ("market.rate", "market.gamma"):
            yield f"The {label_of(key).words} may be anything from {low:g} to {high:g}."
    if ranges:
        yield "Every value in a range is equally likely."


def _on_the_network(market: dict[str, Any], ranges: dict[str, Any]) -> Iterator[str]:
    network = market["network"]
    described = f"made up, with {network['nodes']:,} people" if isinstance(network, dict) else network
    yield f"The network is {described}."
    if "market.probability" not in ranges:
        chance = label_of("market.probability").values.get(market["probability"], market["probability"])
        yield f"The chance that word passes to a friend is {chance}."


def _period(record: Record) -> str:
    return str(record.scenario["decision"]["period"])


def _horizon(record: Record) -> str:
    horizon = record.scenario["market"]["length"] + record.scenario["decision"]["contract"]
    return periods(horizon, _period(record))
