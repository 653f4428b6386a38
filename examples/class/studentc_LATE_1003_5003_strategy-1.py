"""Try the best sellers against a rival, and keep the one that wins most."""

import ictourney


class Rehearser(ictourney.Strategy):
    def choose(self, view):
        best_seller = view.best(lambda forecast: forecast.performance)
        actions = [best_seller, *view.nearby(best_seller, lambda forecast: forecast.performance, 10)]
        prospects = view.rehearse(actions)
        return actions[prospects.index(max(prospects))]
