"""The paper's closed forms and theorems, for scenarios in its markets: spillover, normal and poisson.

A `profile` names one action for each agent, and defaults to the natural ones. A `design` is a name in the
scenario, and defaults to the first.
"""

from ictourney.theory.identification import Identification, identify
from ictourney.theory.stabilising import power_theorem, stabilising_transform
from ictourney.theory.theorems import (
    Conditions,
    general_theorem,
    large_sample_incentives,
    no_interference_theorem,
)
from ictourney.theory.winning import exact_win_probability, large_sample_win_probability

__all__ = [
    "Conditions",
    "Identification",
    "exact_win_probability",
    "general_theorem",
    "identify",
    "large_sample_incentives",
    "large_sample_win_probability",
    "no_interference_theorem",
    "power_theorem",
    "stabilising_transform",
]
