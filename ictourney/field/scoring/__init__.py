"""Decide a real trial. `api.py` lists the steps, and each has a module of its own."""
