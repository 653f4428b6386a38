"""Decide a real trial. `steps.py` lists the steps, and each has a module of its own."""
