"""Scenario files: their schema, defaults and overrides."""
