"""From a scenario to a result: run, compare, audit and sweep."""
