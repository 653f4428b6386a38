"""One setup of an appraisal: the decision's, played at each length, with what its campaigns do alone."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ictourney.play.deciding import DecisionSetup, SetupOutcomes
from ictourney.play.study import Study
from ictourney.stats.overlap import overlap
from ictourney.stats.samples import Sample
from ictourney.support.arrays import Floats
from ictourney.support.memo import Memo


class AppraisedSetup(NamedTuple):
    played: SetupOutcomes  # with an amount of data for each length
    reached: Floats  # [agent]: the customers whom its natural campaign reaches alone
    customers: float
    usual_sales: float  # what they all buy in a period with no campaign
    overlap: Sample
    reading: list[str]  # what was read and assumed


def play_appraisal_setup(lengths: Sequence[float], study: Study, index: int, memo: Memo) -> AppraisedSetup:
    """A longer trial raises every rate in proportion, so one set of choices serves all lengths."""
    drawn = DecisionSetup(study, index, memo)
    setup = drawn.first_way
    market = setup.market
    reaches = [setup.engine.reach_in_folds(agent, move) for agent, move in enumerate(drawn.naturals)]
    return AppraisedSetup(
        played=drawn.play([length / market.length for length in lengths]),
        reached=np.array([reach.mean.sum() for reach in reaches]),
        customers=market.customers,
        usual_sales=market.customers * market.base_rate / market.length,
        overlap=overlap(reaches),
        reading=list(market.reading),
    )
