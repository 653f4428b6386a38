"""The Mesa model in a browser."""
