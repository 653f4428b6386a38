"""Arrays in, figures out: intervals, equilibria, losses and the rule. It makes no sentence."""
