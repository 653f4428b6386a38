"""`appraise`: whether a trial is worth its cost, and for how long, in money."""
