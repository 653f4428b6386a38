"""Text, tables and numbers as people really save them, and the one error type for bad input."""
