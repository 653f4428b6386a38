"""The model in Mesa. Start with `consumer.py`, `cascades.py` and `model.py`."""

import multiprocessing

_start_method = multiprocessing.get_start_method(allow_none=True)

import mesa as mesa  # noqa: E402

# Mesa 3.3 forces `spawn` on the whole process when it is imported.
multiprocessing.set_start_method(_start_method, force=True)


def release(model: object) -> None:
    """Mesa 3.3 counts agents in a global table, which would keep every model alive."""
    getattr(mesa.Agent, "_ids", {}).pop(model, None)
