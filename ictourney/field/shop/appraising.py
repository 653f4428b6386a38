"""Whether a shop's trial is worth it, from its past orders and the quotes."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence, Sized
from functools import partial
from pathlib import Path
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

from ictourney.field.shop import appraisal_words
from ictourney.field.shop.beliefs import Terms
from ictourney.field.shop.history import WEEKS_BEFORE, History
from ictourney.field.shop.options import Options
from ictourney.field.shop.phrases import on_past_orders, on_sure_guesses, on_what_was_read
from ictourney.field.shop.quotes import Quotes, TrialFile, load_trial
from ictourney.field.shop.starting import has_example_quotes
from ictourney.field.shop.tables import BreakEvenRow, NoiseRow
from ictourney.report.job import Job, Plot
from ictourney.stats.rows import flat
from ictourney.support import limits
from ictourney.support.errors import InputError, clipped, several
from ictourney.support.notes import Caution
from ictourney.support.randomness import Streams
from ictourney.tournaments.appraise.thirds import ThirdRow
from ictourney.tournaments.appraise.worth import OptionRow
from ictourney.tournaments.provenance import plain, versions
from ictourney.tournaments.record import Advice, Record
from ictourney.tournaments.result import Result, play_job

if TYPE_CHECKING:  # which loads the compiler, and a shop's trial needs none
    from ictourney.play.options import Options as PlayOptions

_USUAL_LENGTHS = (2, 4, 8, 12, 16, 26)
_OPTIONS = ("overrides", "random_seed", "out", "force", "progress", "workers")  # one worker is quick enough


def _plots() -> Sequence[Plot[Record]]:
    from ictourney.field.shop.plots import OF_AN_APPRAISAL

    return OF_AN_APPRAISAL


APPRAISAL = Job("appraise", (OptionRow, ThirdRow, NoiseRow, BreakEvenRow), appraisal_words.story, _plots)


def appraise(source: Any, lengths: object, options: "PlayOptions") -> Result:
    overrides = options.get("overrides") or {}
    file = load_trial(source, overrides)
    for option, value in options.items():
        is_empty = value is None or (isinstance(value, Sized) and not len(value))
        if option not in _OPTIONS and not is_empty:
            raise InputError(f"{file.source}: a shop's trial has no use for {option}. Leave it out.")
    random_seed = options.get("random_seed") or 0
    limits.require_whole(random_seed, "random_seed", 0, 2**128)
    return play_job(APPRAISAL, partial(_record, file, lengths, overrides, random_seed), options)


def _record(file: TrialFile, lengths: object, overrides: Mapping[str, Any], random_seed: int) -> Record:
    quotes = file.quotes
    shop = quotes.shop
    history = None if shop.orders is None else History(shop.orders, shop.reading)
    noises = [_noise(quotes, history, length) for length in _lengths(lengths, file, history)]
    options = Options(quotes, noises, Streams(random_seed))
    on_the_past = [*on_past_orders(history), *_on_the_length(shop.length, history)] if history else []
    record = Record(
        command=APPRAISAL.command,
        tables={
            OptionRow.table: flat(options.rows()),
            ThirdRow.table: flat(options.thirds()),
            NoiseRow.table: flat(noises),
            BreakEvenRow.table: flat(_break_even(quotes)),
        },
        notes=[*on_sure_guesses(quotes), *on_the_past],
        reading=[on_what_was_read(history)] if history else [],
        advice=Advice(options.advised, ""),  # its words are made from the record
        provenance=_provenance(file, history),
        glossary={},
        own={
            "random_seed": random_seed,
            "currency": shop.currency or (history.currency if history else ""),
            "weekly_sales": history.weekly_sales if history else None,
            "has_example_quotes": bool(history and has_example_quotes(quotes, history)),
        },
    )
    record.advice = appraisal_words.advice(record)
    if step := appraisal_words.first_step(record, overrides):
        record.own["first_step"] = step
    return record


def _on_the_length(length: int, history: History) -> Iterator[str]:
    if length > history.longest_trial:
        yield Caution.of(
            f"Your trial of {length} weeks was not appraised, since that takes {length + WEEKS_BEFORE} weeks "
            f"of past orders, and these cover {int(history.weeks)}. Export earlier orders too."
        )


def _lengths(given: object, file: TrialFile, history: History | None) -> list[int]:
    """The weeks of trial to try: those given, or the usual ones that the horizon and the orders allow."""
    horizon = file.quotes.shop.horizon
    if given is None:
        if history:
            history.require_weeks(1)
        longest = min(horizon - 1, history.longest_trial if history else horizon)
        usual = sorted({*_USUAL_LENGTHS, file.quotes.shop.length})
        return [length for length in usual if length <= longest] or [longest]
    lengths = several(given)
    limits.require_whole(len(lengths), "The number of lengths", 1, limits.MOST_LENGTHS)
    for length in lengths:
        if isinstance(length, bool) or length not in range(1, horizon):
            raise InputError(
                f"{file.source}: a length cannot be {clipped(repr(length))}. Give whole weeks below "
                f"shop.horizon, which is {horizon}."
            )
    return sorted({int(length) for length in lengths})


def _noise(quotes: Quotes, history: History | None, length: int) -> NoiseRow:
    if history:
        return history.noise(length)
    assert quotes.shop.customers and quotes.shop.noise
    return NoiseRow(length, quotes.shop.customers, quotes.shop.noise * length**0.5)


def _break_even(quotes: Quotes) -> Iterator[BreakEvenRow]:
    terms = Terms.of(quotes)
    needed = (terms.fees + terms.start_fees / quotes.shop.horizon) / terms.kept
    falls_short = [
        NormalDist(mean, deviation).cdf(least) if deviation else float(mean < least)
        for mean, deviation, least in zip(terms.means, terms.deviations, needed, strict=True)
    ]
    for name, least, chance in zip(quotes.names, needed.tolist(), falls_short, strict=True):
        yield BreakEvenRow(name, least, float(1 - chance))


def _provenance(file: TrialFile, history: History | None) -> dict[str, Any]:
    """A saved result is sent round, so its filters name no customer."""
    quotes = file.quotes
    inputs = {file.source: file.sha256} if file.sha256 else {}
    if history:
        quotes = quotes.changed({"shop.orders": history.name, "shop.reading.where": history.filters})
        if isinstance(file.quotes.shop.orders, str) and Path(history.name).is_file():
            with Path(history.name).open("rb") as stream:
                inputs[history.name] = hashlib.file_digest(stream, "sha256").hexdigest()
    return {
        "scenario": plain(quotes),
        "source": file.source,
        "engine": "fast",
        "versions": versions(),
        "inputs": inputs,
    }
