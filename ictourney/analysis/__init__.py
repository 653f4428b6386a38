"""Intervals, deviations, verdicts and equilibria: functions of arrays."""
