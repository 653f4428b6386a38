"""Text, tables and numbers as people really save them. Start with `reading.py`."""
