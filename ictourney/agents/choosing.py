"""Ask a fresh strategy for its action, and hold it to the rules."""

from collections.abc import Iterator
from itertools import islice

from ictourney.agents.view import View
from ictourney.inputs.errors import InputError
from ictourney.markets.choices import BrokenRuleError, Choices, Move
from ictourney.plugins.faults import blamed_on
from ictourney.plugins.plugin import Plugin


def ask(strategy: Plugin, view: View, choices: Choices, agent: str) -> Move:
    who = f'Strategy "{strategy.name}", playing for agent "{agent}",'
    chooser = strategy.fresh()
    with blamed_on(who, strategy.file):
        action = chooser.choose(view)
        if isinstance(action, Iterator):  # a generator's code runs only now, and may never end
            action = list(islice(action, choices.budget + 1))
    try:
        return choices.move(action)
    except BrokenRuleError as error:
        where = f"{strategy.source.path}: " if strategy.source else ""
        raise InputError(f"{where}{who} broke a rule: its action {error}") from None
