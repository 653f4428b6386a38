"""The paper's examples and table, computed afresh beside its own figures."""

from ictourney.paper.check import Check
from ictourney.paper.examples import all_checks

__all__ = ["Check", "all_checks"]
