"""The model in Mesa. Read `consumer.py`, `contestants.py` and `model.py` for its plainest statement."""

import multiprocessing

_start_method = multiprocessing.get_start_method(allow_none=True)

import mesa  # noqa: E402, F401

# Mesa 3.3 forces `spawn` on the whole process when it is imported.
multiprocessing.set_start_method(_start_method, force=True)
