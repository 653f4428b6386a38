"""Broken on purpose: it misspells a name."""

import ictourney


class Typo(ictourney.Strategy):
    def choose(self, view):
        return view.pool[: view.budgit]
