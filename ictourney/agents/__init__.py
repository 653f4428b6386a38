"""Strategies, and the view of the contest that they get."""
