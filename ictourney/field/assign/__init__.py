"""`assign`: split real customers among the vendors."""
