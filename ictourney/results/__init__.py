"""The tables of a result, and its files."""
