"""`score`: decide a real trial. `api.py` lists the steps."""
