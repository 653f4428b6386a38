"""Terminal output, plots and pages: functions of the tables."""
