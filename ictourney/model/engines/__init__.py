"""Engines play the chosen actions: the fast one on arrays, the Mesa one consumer by consumer."""
