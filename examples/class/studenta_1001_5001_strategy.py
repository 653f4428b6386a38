"""Sell much, but not at any risk."""

import ictourney


class Careful(ictourney.Strategy):
    def choose(self, view):
        return view.best(lambda forecast: forecast.performance - forecast.risk)
