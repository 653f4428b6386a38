"""After a trial: what each vendor is now believed to add, and what hiring it would gain."""

from collections.abc import Iterator

import numpy as np

from ictourney.field.shop.beliefs import Evidence, Terms, shares_of_the_best
from ictourney.field.shop.quotes import Quotes
from ictourney.field.shop.tables import MoneyRow
from ictourney.support.arrays import Floats
from ictourney.support.randomness import Streams
from ictourney.tournaments.appraise.worth import NINE_IN_TEN, NOBODY, hire_name

_FEWEST_POINTS = 64  # of the spillover. A surprising result may favour one end of its range


class Hiring:
    """From each arm's mean and its standard error, with the holdout last."""

    def __init__(self, quotes: Quotes, customers: int, weeks: int, means: Floats, errors: Floats) -> None:
        self._terms = Terms.of(quotes)
        self._options = [*map(hire_name, quotes.names), NOBODY]
        self._remaining = quotes.shop.horizon - weeks
        evidence = Evidence(self._terms, weeks / customers, errors, _FEWEST_POINTS)
        self._posterior = evidence.posterior(means[None])
        self.rarity = evidence.rarity(means)
        self.advised = self._options[self._terms.alone(self._posterior.means[0]).argmax()]

    def rows(self) -> Iterator[MoneyRow]:
        drawn = self._posterior.draws(Streams(0))
        chances = shares_of_the_best(self._terms.alone(drawn)).mean(axis=0).tolist()
        # [figure, vendor]: the mean, and then the two ends
        adds = np.vstack([self._posterior.means, np.quantile(drawn, NINE_IN_TEN, axis=0)])
        nets = (self._remaining * self._terms.alone(adds)).T.tolist()
        added = [*adds.T.tolist(), [0.0, 0.0, 0.0]]  # the last is by nobody
        for place, option in enumerate(self._options):
            mean, low, high = added[place]
            net, least, most = nets[place]
            yield MoneyRow(option, mean, low, high, net, least, most, chances[place], option == self.advised)
