"""Splitting a shop's customers, and sealing the rules by which the trial will be scored."""

import datetime
import secrets
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ictourney.field.assign.assignment import HOLDOUT_LABEL, Assignment
from ictourney.field.assign.words import on_escaped_ids
from ictourney.field.shop.history import WEEK, WEEKS_BEFORE, History
from ictourney.field.shop.options import DESIGN
from ictourney.field.shop.phrases import on_past_orders, on_sure_guesses
from ictourney.field.shop.quotes import Quotes, load_trial
from ictourney.field.shop.seal import Seal, settling_flags
from ictourney.field.shop.starting import has_example_quotes
from ictourney.networks.network import id_order
from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.report.formatting import periods
from ictourney.support import limits
from ictourney.support.arrays import Floats, Ints
from ictourney.support.errors import InputError, clipped
from ictourney.support.notes import Caution
from ictourney.support.randomness import Streams
from ictourney.support.shell import for_shell

_FEWEST_IN_AN_ARM = 3  # for a mean, a slope and an error


def assign(
    source: Any, start: object, overrides: Mapping[str, Any] | None, random_seed: int | None
) -> Assignment:
    """Deal the shop's customers to the arms by their past spending, and seal how they will be scored."""
    quotes, name, _ = load_trial(source, overrides)
    first_day = _first_day(start, name)
    if quotes.shop.orders is None:
        raise InputError(f"{name}: without past orders there are no customers to split. Set shop.orders.")
    random_seed = secrets.randbits(63) if random_seed is None else random_seed
    limits.require_whole(random_seed, "random_seed", 0, 2**128)
    history = History(quotes.shop.orders, quotes.shop.reading)
    arms = quotes.arms
    _require_a_trial(history, first_day, len(arms))

    # In order of id, so that the order of the export does not matter.
    in_order = sorted(range(len(history.ids)), key=lambda place: id_order(history.ids[place]))
    ids = [history.ids[place] for place in in_order]
    spending = history.past_spending[in_order].round(6)
    owners = _dealt(spending, len(arms), Streams(random_seed).generator("bands"))
    private = pd.DataFrame({"unit": ids, "agent": np.array(arms, dtype=object)[owners]})
    private = private.assign(design=DESIGN, random_seed=str(random_seed))
    lists = {arm: private.loc[private.agent == arm, ["unit"]].reset_index(drop=True) for arm in arms}

    seal = Seal(
        start=first_day,
        quotes=_as_read(quotes, history),
        counting=history.counting,
        past_doubts=[flag for doubt in history.doubts for flag in settling_flags(doubt)],
        past_spending=dict(zip(ids, spending.tolist(), strict=True)),
    )
    notes = [*_notes(seal, history), *on_escaped_ids(ids)]
    return Assignment(private, {}, random_seed, notes, lists, seal.to_json())


def _require_a_trial(history: History, first_day: datetime.date, arms: int) -> None:
    history.require_weeks(1)
    if first_day <= history.ends[1]:
        raise InputError(
            f"{history.name}: its orders run to {history.ends[1]}, so a trial cannot start on {first_day}. "
            "Give a later --start."
        )
    if len(history.ids) < _FEWEST_IN_AN_ARM * arms:
        raise InputError(
            f"{history.name}: {len(history.ids)} customers are too few to split {arms} ways. "
            "Try fewer vendors."
        )


def _as_read(quotes: Quotes, history: History) -> Quotes:
    """With all that was found in the past orders, since the trial's own must be read alike."""
    found = {f"shop.reading.{part}": heading for part, heading in history.columns.items()}
    found |= {"shop.orders": history.name, "shop.currency": quotes.shop.currency or history.currency}
    return quotes.changed(found)


def _first_day(start: object, source: str) -> datetime.date:
    if start is None:
        raise InputError(f"{source}: a trial needs its first day. Give it, as in --start 2027-03-01.")
    try:
        return datetime.date.fromisoformat(str(start).partition(" ")[0])
    except ValueError:
        raise InputError(
            f'The start cannot be "{clipped(str(start))}". Write a day, such as 2027-03-01.'
        ) from None


def _dealt(spending: Floats, arms: int, rng: np.random.Generator) -> Ints:
    """`[customer]`: her arm. In order of past spending, each few customers go one to each arm, by lot."""
    bands = -(-len(spending) // arms)
    lots = rng.permuted(np.tile(np.arange(arms), (bands, 1)), axis=1).ravel()
    by_spending = np.lexsort((rng.random(len(spending)), -spending))  # ties fall by lot too
    owners = np.empty(len(spending), dtype=int)
    owners[by_spending] = lots[: len(spending)]
    return owners


def _notes(seal: Seal, history: History) -> Iterator[str]:
    yield f"The trial runs for {periods(seal.quotes.shop.length, 'week')}, from {seal.start} to {seal.end}."
    yield from on_sure_guesses(seal.quotes)
    again = "and assign again, with another folder as --out"
    if has_example_quotes(seal.quotes, history):
        yield Caution.of(f"A quote that was sealed is still the file's example. Put in your own, {again}.")
    weeks_between = (seal.start - history.ends[1]).days / WEEK
    if weeks_between > WEEKS_BEFORE:
        yield Caution.of(
            f"The past orders end on {history.ends[1]}, more than {WEEKS_BEFORE} weeks before the start, so "
            f"newer customers are not in the trial. If you can, export the latest orders, {again}."
        )
    yield from on_past_orders(history)
    if history.doubts:
        yield Caution.of(
            f"Such rows will count in the trial too. If they should not, change the file, {again}."
        )


def terminal_blocks(made: Assignment, paths: Sequence[str], folder: str) -> list[Block]:
    """`paths` are those of the lists."""
    rows = [[arm, f"{len(one):,}", path] for (arm, one), path in zip(made.lists.items(), paths, strict=True)]
    held_out = " Those on the holdout's list get no offer." * (HOLDOUT_LABEL in made.lists)
    return [
        Grid("", ["Vendor", "Customers", "List"], rows),
        Paragraph(
            f"Keep the folder {folder} secret from the vendors. It says who counts for whom.", "advice"
        ),
        *(Paragraph(note, "note") for note in made.notes if not isinstance(note, Caution)),
        Paragraph(
            f"With your own mail or voucher tool, give each list the offer of its vendor only.{held_out} "
            "At any time after the first week, export all your orders as before, and run:"
        ),
        Paragraph(f"ictourney score FILE --assignment {for_shell([folder])}", "command"),
    ]
