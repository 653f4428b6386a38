"""Strategies, and the view of the trial that they get."""
