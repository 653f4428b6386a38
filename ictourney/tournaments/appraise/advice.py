"""The answer of an appraisal: two sentences for someone who must decide, and what qualifies them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from ictourney.model.scenario.schema import label_of
from ictourney.report import claims
from ictourney.report.claims import Lead, sentence
from ictourney.report.formatting import periods, share, vendor
from ictourney.report.money import about, from_to, with_margin
from ictourney.stats.estimates import SHARE, Figure
from ictourney.stats.rule import EQUALLY_GAMED
from ictourney.stats.samples import ENOUGH_SETUPS
from ictourney.stats.setup_means import over_setups
from ictourney.support.errors import joined
from ictourney.tournaments.appraise.thirds import ThirdRow
from ictourney.tournaments.appraise.worth import NOBODY, Appraisal, OptionRow, gap_that_is_told
from ictourney.tournaments.compare.advice import MOSTLY_GAMED
from ictourney.tournaments.record import Advice

_WORTH_SAYING = 0.05  # of the money at stake, or of the simulated markets
_CLOSE_HIRES = {
    Lead.TOO_CLOSE: "It is too close to call between {}.",
    Lead.TOO_SMALL: "The gap between {} is too small to matter.",
}


def guess_words(key: str) -> str:
    return f"the {label_of(key).words}"


def option_words(row: OptionRow, period: str) -> str:
    """The option as part of a sentence."""
    if row.design is not None and row.length is not None:
        article = "an" if row.design[0].lower() in "aeio" else "a"
        return f"{article} {row.design} trial for {periods(row.length, period)}"
    return "hiring nobody" if row.agent is None else f"hiring {vendor(row.agent)} without a trial"


@dataclass(frozen=True)
class Answer:
    appraisal: Appraisal
    thirds: Sequence[ThirdRow]
    period: str

    def advice(self, meanings: Mapping[str, str]) -> Advice:
        """`meanings` has a line on each design, where there is one."""
        if self.appraisal.choice is None:
            cure = f"Set decision.setups to {ENOUGH_SETUPS} or more."
            return Advice(None, f"Nothing is advised, since one simulated market gives no intervals. {cure}")
        chosen = self.appraisal.rows[self.appraisal.choice]
        if claims.are_few(self.appraisal.setups):
            return Advice(chosen.option, self._in_few_markets())
        if chosen.is_trial:
            step, worth = self._for_a_trial(chosen)
        elif chosen.agent is not None:
            step, worth = self._for_a_hire(chosen)
        else:
            step, worth = self._for_nobody()
        headline = f"{sentence(step)} {sentence(worth + self._depends(chosen))}"

        meaning = meanings.get(chosen.design or "")
        paragraphs = [
            ["Here is how that design works.", meaning] if meaning else [],
            list(self._on_guesses()),
            [*self._on_close_calls(chosen), *self._on_other_lengths(chosen)],
            list(self._on_keeping_all(chosen)),
            list(self._on_walking_away()),
        ]
        return Advice(chosen.option, headline, "\n".join(" ".join(lines) for lines in paragraphs if lines))

    def _in_few_markets(self) -> str:
        """The plain figures, with no claim that any gap is clear."""
        appraisal = self.appraisal
        trial = appraisal.rows[appraisal.richest_trial]
        other = appraisal.rows[appraisal.richest_without_trial]
        found = (
            f"{claims.in_these(appraisal.setups)} and {self._over_horizon}, {self._words(trial)} "
            f"{self._earns(trial)}, and {self._words(other)} {self._earns(other)}"
        )
        return f"{sentence(found)} {claims.only_of_themselves(appraisal.setups, 'decision.setups')}"

    # The headline. Each of these gives two clauses: what to do, and what that is worth.

    def _for_a_trial(self, chosen: OptionRow) -> tuple[str, str]:
        """The step to take, and what it is worth beside the best option with no trial."""
        edge = self._edge(chosen)
        rest = periods(self.appraisal.terms.horizon - (chosen.length or 0), self.period)
        step = f"run {self._words(chosen)}{f' (the {edge} length tried)' if edge else ''}"
        step += f", and hire the winner for the remaining {rest}"
        if chosen.gamed.value > MOSTLY_GAMED:
            step += (
                f", but expect tricks: {share(chosen.gamed)} of the time a vendor plays one, such as "
                f"{chosen.tricks[0]}, which sells less in order to win"
            )
        other = self.appraisal.rows[self.appraisal.richest_without_trial]
        if not chosen.gain.is_clearly_positive:
            comparison = f"which may be no more than {self._words(other)}"
        elif other.option == NOBODY:
            comparison = "while hiring a vendor without a trial is not expected to pay"
        else:
            comparison = f"which is {_more(chosen.gain)} than {self._words(other)}"
        return step, f"{self._worth(chosen)}, {comparison}"

    def _for_a_hire(self, chosen: OptionRow) -> tuple[str, str]:
        """The step to take, and what it is worth beside the best trial."""
        trial = self.appraisal.richest_trial
        lead = self.appraisal.lead(trial, over=chosen.option)
        step = hire = f"hire {vendor(str(chosen.agent))} without a trial"
        if lead.is_clearly_negative:
            comparison = (
                f"which is {_more(self.appraisal.lead(chosen.option, over=trial))} than with the best trial"
            )
        elif self._is_settled(trial, chosen):
            comparison = "and no trial that was tried adds enough to matter"
        else:
            step = f"this run shows no trial that clearly pays, so {hire}"
            comparison = f"and the best trial may add anything from {from_to(lead)} to that"
        if chosen.net.low < 0:
            step = f"it is too close to call against hiring nobody, but the best bet is to {hire}"
        return step, f"{self._worth(chosen)}, {comparison}"

    def _for_nobody(self) -> tuple[str, str]:
        others = [row for row in self.appraisal.rows.values() if row.option != NOBODY]
        best = max(others, key=lambda row: row.net.value)
        subject = f"{self._over_horizon} the best other option, {self._words(best)},"
        step = "hire nobody, and run no trial"
        if best.net.is_clearly_negative:
            return step, f"{subject} {self._earns(best)}"
        if self._is_settled(best.option, self.appraisal.rows[NOBODY]):
            return step, f"{subject} earns too little to matter"
        return (
            "this run shows no option that clearly pays, so hire nobody for now",
            f"{subject} may be worth anything from {from_to(best.net)}",
        )

    def _worth(self, row: OptionRow) -> str:
        return f"{self._over_horizon} that {self._earns(row)}"

    def _earns(self, row: OptionRow) -> str:
        verb = "is worth" if row.net.value >= 0 else "loses"
        return f"{verb} about {about(row.net, gap_that_is_told(self.appraisal.rows.values()))}"

    def _depends(self, chosen: OptionRow) -> str:
        """A guess that changes only the length of the trial is left to the details."""
        keys = []
        for third in self.thirds:
            better = self.appraisal.rows[third.option]
            if third.changes_advice and (better.design, better.agent) != (chosen.design, chosen.agent):
                keys.append(guess_words(third.key))
        return f", though the best choice depends on {joined(list(dict.fromkeys(keys)))}" if keys else ""

    # What qualifies it.

    def _on_guesses(self) -> Iterator[str]:
        for stretch in _stretches(self.thirds):
            better = self._words(self.appraisal.rows[stretch[0].option])
            key = stretch[0].key
            span = _span(stretch[0], stretch[-1])
            yield f"If {guess_words(key)} is {span}, then {better} is better."
        if self.thirds and not any(row.changes_advice for row in self.thirds):
            yield "None of your ranges clearly changes this advice."
        yield from self._on_the_widest_swing()

    def _on_the_widest_swing(self) -> Iterator[str]:
        """A guess can leave the advice as it is, and still decide what it is worth."""
        ends = zip(self.thirds[0::3], self.thirds[2::3], strict=True)
        by_worth = [sorted(pair, key=lambda row: row.advised_net.value) for pair in ends]
        swings = [(low, high) for low, high in by_worth if low.advised_net.high < high.advised_net.low]
        if swings:
            low, high = max(swings, key=lambda pair: pair[1].advised_net.value - pair[0].advised_net.value)
            yield (
                f"What the advice is worth depends most on {guess_words(low.key)}: "
                f"{with_margin(low.advised_net)} if that is {_span(low, low)}, and "
                f"{with_margin(high.advised_net)} if it is {_span(high, high)}."
            )

    def _on_close_calls(self, chosen: OptionRow) -> Iterator[str]:
        """Where the table might seem to speak for another option."""
        appraisal = self.appraisal
        richest = appraisal.rows[appraisal.richest]
        if chosen.is_trial:
            if richest.gamed.value > chosen.gamed.value + EQUALLY_GAMED:
                yield (
                    f"The figure for {self._words(richest)} is higher, but that gap "
                    f"{self._lead(richest, chosen).value}, and vendors play more tricks there."
                )
            return
        if chosen.agent is not None:
            yield from self._on_close_hires(chosen, chosen.agent)
        without_trial = appraisal.rows[appraisal.richest_without_trial]
        if without_trial.net.value > chosen.net.value:
            yield (
                f"The figure for {self._words(without_trial)} is higher, but a trial beats that by enough to "
                f"matter, and does not so beat {self._words(chosen)}."
            )
        if not self._is_settled(appraisal.richest_trial, chosen):
            yield f"To settle whether a trial pays, simulate {4 * appraisal.setups} markets."

    def _on_close_hires(self, chosen: OptionRow, hired: str) -> Iterator[str]:
        others = [row for row in self.appraisal.rows.values() if row.agent not in (None, hired)]
        for lead, sentence_on in _CLOSE_HIRES.items():
            if alike := [str(row.agent) for row in others if self._lead(chosen, row) is lead]:
                vendors = [vendor(name) for name in (hired, *alike)]
                yield sentence_on.format(joined(vendors))

    def _on_other_lengths(self, chosen: OptionRow) -> Iterator[str]:
        """Lengths to try next, if the best one was the shortest, the longest or the only one tried."""
        trial = self._trial_in_question(chosen)
        edge = self._edge(trial)
        if edge is None or trial.length is None:
            return
        if not chosen.is_trial:
            yield f"The best trial was {self._words(trial)}, the {edge} length tried."
        longer = min(2 * trial.length, (trial.length + self.appraisal.terms.horizon) / 2)
        # The next length that was tried stays in, so that the same answer would no longer be at an end.
        tried = sorted({one.length for one in self.appraisal.trials})
        lengths = {
            "shortest": [trial.length / 2, *tried[:2]],
            "longest": [*tried[-2:], longer],
            "only": [trial.length / 2, trial.length, longer],
        }[edge]
        flag = ",".join(f"{length:.6g}" for length in lengths)
        yield f"A trial of another length may be better: try --lengths {flag}."

    def _on_keeping_all(self, chosen: OptionRow) -> Iterator[str]:
        trial = self._trial_in_question(chosen)
        assert trial.length is not None
        if_kept_up = trial.uncounted.value / trial.length * self.appraisal.terms.horizon
        is_large = (
            trial.uncounted.is_clearly_positive and if_kept_up > _WORTH_SAYING * self.appraisal.at_stake
        )
        if is_large:
            yield (
                "The campaigns earn more together than any one does alone, even after all their fees. These "
                "figures assume that you keep one vendor, and keeping them all may be better than choosing."
            )

    def _on_walking_away(self) -> Iterator[str]:
        none_pays = self.appraisal.earnings.max(axis=2) < 0  # [setup, draw]
        chance = over_setups(none_pays.mean(axis=1), SHARE).at()
        if _WORTH_SAYING <= chance.value <= 1 - _WORTH_SAYING:
            yield (
                f"In {share(chance)} of the simulated markets no vendor earns its fee. These figures still "
                "hire the winner there. In a real trial you could keep some customers out of every campaign, "
                "see that, and walk away. So a trial may be worth more than is shown."
            )

    def _lead(self, row: OptionRow, other: OptionRow) -> Lead:
        return claims.lead(
            self.appraisal.lead(row.option, over=other.option), self.appraisal.yardstick.negligible
        )

    def _trial_in_question(self, chosen: OptionRow) -> OptionRow:
        return chosen if chosen.is_trial else self.appraisal.rows[self.appraisal.richest_trial]

    def _is_settled(self, other: str, chosen: OptionRow) -> bool:
        """Whether more setups are unlikely to show that the other option is better by enough to matter."""
        lead = self.appraisal.lead(other, over=chosen.option)
        return lead.high <= 2 * self.appraisal.yardstick.negligible

    def _edge(self, trial: OptionRow) -> str | None:
        """Where its length stands among those tried, if a better one may lie beyond them."""
        lengths = sorted({one.length for one in self.appraisal.trials})
        if len(lengths) == 1:
            return "only"
        return {lengths[0]: "shortest", lengths[-1]: "longest"}.get(trial.length or 0)

    @property
    def _over_horizon(self) -> str:
        return f"over the {periods(self.appraisal.terms.horizon, self.period)}"

    def _words(self, row: OptionRow) -> str:
        return option_words(row, self.period)


def _more(gain: Figure) -> str:
    """A gain that is only just clear must not sound exact."""
    return f"{from_to(gain) if gain.low < gain.value / 3 else about(gain)} more"


def _stretches(thirds: Sequence[ThirdRow]) -> Iterator[list[ThirdRow]]:
    """Neighbouring thirds of one range in which the same option is clearly better than the advice."""
    for (_, _, changes_advice), rows in groupby(
        thirds, lambda row: (row.key, row.option, row.changes_advice)
    ):
        if changes_advice:
            yield list(rows)


def _span(first: ThirdRow, last: ThirdRow) -> str:
    return f"{first.start:.3g} to {last.end:.3g}"
