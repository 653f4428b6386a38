"""A folder of other people's strategies, each run in a process of its own so that it can fail alone."""
