"""A node of the network, who passes word of mouth on and buys."""

import difflib
import math
import warnings
from collections.abc import Mapping
from functools import cached_property
from typing import Any, final

import mesa
import numpy as np
from scipy.special import ndtri

from ictourney.model.markets.poisson_draws import poisson_quantile
from ictourney.support.errors import InputError

_LARGE_DEMAND = 100
_HOOKS = ("tells", "is_convinced", "picks", "demand", "forget")


class Consumer(mesa.Agent):  # type: ignore[misc]
    """A node in the Mesa engine. Override `tells`, `is_convinced`, `picks` or `demand` to change the model.

    The model makes each one, with its `node` and `friends`. It can read the market's `gamma` and `rate`, and
    its own `base_rate`. Draw only from `self.random`.

    >>> class Deaf(ictourney.Consumer):
    ...     def demand(self, own, rivals):
    ...         return 1.0
    >>> market = {"kind": "network", "network": {"generator": "random", "nodes": 60}, "worlds": 32}
    >>> result = ictourney.run({"market": market | {"consumer": Deaf}, "strategies": []}, rounds=8)
    >>> result.to_dict()["engine"]
    'mesa'
    """

    def __init__(self, model: Any, node: str) -> None:
        super().__init__(model)
        self.node = node
        self.friends: list[tuple[Consumer, float]] = []  # with each edge's probability
        self.forget()

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "buy" in vars(cls):
            raise InputError(
                f"{cls.__name__} overrides buy. Override demand, so that performance follows too."
            )
        if "step" in vars(cls):
            _refuse_step(cls)
        _warn_of_near_misses(cls)

    # These three are cached properties, so that a subclass may keep attributes of its own by the same names.

    @cached_property
    def gamma(self) -> float:
        """The weight of a campaign that is not that of this consumer's own vendor."""
        return float(self.model.settings.gamma)

    @cached_property
    def rate(self) -> float:
        """The purchases in a period that its own vendor's campaign adds, if that is sure to reach it."""
        return float(self.model.settings.rate)

    @cached_property
    def base_rate(self) -> float:
        """This consumer's purchases in a period with no campaign."""
        return float(self.model.base_rate_of(self.node))

    def forget(self) -> None:
        """Called after every cascade that came near this consumer."""
        self.convinced = False
        self.friends_heard = 0
        self.pressure = 0.0  # the total probability on the edges that word came along
        self._threshold: float | None = None

    def tells(self, friend: "Consumer", probability: float) -> bool:
        """Whether word passes to this friend. Asked once, when this consumer is convinced."""
        return bool(self.model.uses_thresholds or self.random.random() < probability)

    def is_convinced(self) -> bool:
        """Asked each time that one more friend has told this consumer."""
        if not self.model.uses_thresholds:
            return True
        if self._threshold is None:
            self._threshold = self.random.random()
        return bool(self.pressure > self._threshold)

    def picks(self, heard: Mapping[int, int]) -> int:
        """In a race, the campaign that it takes if it hears several in one step.

        `heard` counts the friends who told of each. A campaign goes by its vendor's place, from 0.
        """
        return int(self.random.choice(list(heard)))

    def demand(self, own: float, rivals: float) -> float:
        """Mean purchases in a period, given the reach of its own vendor and the summed reach of the rest."""
        market = self.model.settings
        return float(self.model.base_rate_of(self.node) + market.rate * (own + market.gamma * rivals))

    def hear(self, probability: float) -> bool:
        self.friends_heard += 1
        self.pressure += probability
        answer = self.is_convinced()
        self.convinced = answer if isinstance(answer, bool) else yes_or_no(answer, "is_convinced")
        return self.convinced

    @final
    def buy(self, own: float, rivals: float, luck: float) -> float:
        """A Poisson number of purchases, by inversion, so that all profiles can share the uniform `luck`."""
        mean = mean_purchases(self, own, rivals)
        if mean > _LARGE_DEMAND:
            return float(poisson_quantile(np.array([mean]), ndtri([luck]))[0])
        purchases = 0
        chance = math.exp(-mean)
        while luck > chance > 0:
            luck -= chance
            purchases += 1
            chance *= mean / purchases
        return purchases


def _refuse_step(kind: type[Consumer]) -> None:
    """Mesa's users expect it to run. A class whose hooks may call it themselves is only warned."""
    advice = (
        f"{kind.__name__} overrides step, which ictourney never calls. To change the model, override "
        f"any of: {', '.join(_HOOKS)}."
    )
    if all(getattr(kind, name) is getattr(Consumer, name) for name in (*_HOOKS, "hear", "__init__")):
        raise InputError(advice)
    warnings.warn(advice, stacklevel=3)


def _warn_of_near_misses(kind: type[Consumer]) -> None:
    """A misspelt hook would never run, and the consumer would seem to make no difference."""
    untouched = [hook for hook in _HOOKS if getattr(kind, hook) is getattr(Consumer, hook)]
    for name, member in vars(kind).items():
        if callable(member) and not name.startswith("_"):
            for hook in difflib.get_close_matches(name, untouched, n=1, cutoff=0.85):
                advice = (
                    f"{kind.__name__} has a method {name}, which ictourney never calls. Did you mean {hook}?"
                )
                warnings.warn(advice, stacklevel=3)


def yes_or_no(answer: object, method: str) -> bool:
    """A chance would otherwise count as a sure yes."""
    if isinstance(answer, float) and 0 < answer < 1:
        raise InputError(
            f"{method} returned {answer:.3g}. Return True or False, such as self.random.random() < chance."
        )
    return bool(answer)


def mean_purchases(consumer: Consumer, own: float, rivals: float) -> float:
    """Over the whole trial."""
    demand = consumer.demand(own, rivals)
    if not 0 <= demand < math.inf:
        raise InputError(f"demand returned {demand!r}. Return a number that is at least 0.")
    return float(demand * consumer.model.settings.length)
