"""How far skewed sales move the interval of a lead.

Sales always have a long tail, and between arms of one size the two tails cancel. A small arm, though, often
misses its few large buyers. Its mean and its spread are then both too low, and the other seems clearly ahead.
"""

import numpy as np

from ictourney.field.score.uncertainty import Uncertainty
from ictourney.support.arrays import Floats

# Below either of these, Welch's interval holds its level as it is.
_MILD_SKEW_OF_SALES = 1
_MILD_SKEW_OF_A_LEAD = 0.1
_UNSEEN_TAIL = 1.5  # a sample understates its own skewness, the more so when sales are rare


def skewness_of_sales(uncertainty: Uncertainty) -> float:
    """Equal agents share one shape, so arms are pooled. A large one then shows what a small one missed."""
    residuals = uncertainty.independent_residuals
    squares = residuals**2
    return float(squares @ residuals / len(residuals) / max(squares.mean() ** 1.5, 1e-300))


def shifts_for_skew(uncertainty: Uncertainty, weights: Floats, quantiles: Floats) -> Floats:
    """`[output]`: how far the ends of an interval move, in standard errors, by Hall's (1992) expansion.

    `weights` are `[output, block, group, arm]`, and `quantiles` are Student's for each output.
    """
    sizes = np.maximum(uncertainty.sizes, 1)
    weights = np.nan_to_num(weights)
    third_moments = (weights**3 / sizes**2).sum(axis=(1, 2, 3))
    variances = (weights**2 / sizes).sum(axis=(1, 2, 3))
    unevenness = np.divide(third_moments, variances**1.5, out=np.zeros(len(weights)), where=variances > 0)

    skewness = skewness_of_sales(uncertainty)
    of_leads = skewness * unevenness
    matters = (abs(skewness) > _MILD_SKEW_OF_SALES) & (abs(of_leads) > _MILD_SKEW_OF_A_LEAD)
    return np.where(matters, _UNSEEN_TAIL * of_leads * (2 * quantiles**2 + 1) / 6, 0)
