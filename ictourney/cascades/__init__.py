"""Worlds, reach and seed search: the only compiled code."""
