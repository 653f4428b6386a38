"""Broken on purpose: it picks more people than it may."""

import ictourney


class Greedy(ictourney.Strategy):
    def choose(self, view):
        return list(view.pool)
