"""`compare`, `run` and `audit`: which design to use, and whether a trick pays under it."""
