"""Limits well above real use, so that an impossible job is refused before it starts."""

import contextlib
from functools import cache
from pathlib import Path

from ictourney.support.errors import InputError

MOST_FILE_BYTES = 1 << 30
MOST_NODES = 4_000_000
MOST_EDGES = 50_000_000
MOST_AGENTS = 32
MOST_ROUNDS = 100_000_000
MOST_WORLDS = 10_000_000
MOST_WAVES = 10_000
MOST_SETUPS = 10_000
MOST_CONTESTS = 100_000
MOST_BLOCKS = 1_000
MOST_UNITS = 10**12
MOST_GRID_POINTS = 10_000
MOST_LENGTHS = 100
MOST_WORKERS = 256
MOST_ROWS_BY_SETUP = 1_000_000  # a longer table is left out, and the job goes on


def require_at_most(number: int, most: int, what: str, where: object) -> None:
    if number > most:
        raise InputError(f"{where}: {number:,} {what} is over the limit of {most:,}. Use fewer.")


def require_whole(number: object, name: str, least: int, most: int) -> None:
    """Check an argument given in Python or as a flag."""
    is_whole = hasattr(number, "__index__") and not isinstance(number, bool)
    if not is_whole or not least <= number <= most:  # type: ignore[operator]
        raise InputError(f"{name} is {number!r}. Give a whole number from {least:,} to {most:,}.")


@cache
def machine_memory() -> float:
    """Bytes that this process may use."""
    import psutil  # late, since --help needs this module

    sizes = [float(psutil.virtual_memory().total)]
    with contextlib.suppress(ValueError, OSError):
        sizes.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min(sizes)


def require_memory(needed: float, where: object, cure: str) -> None:
    available = machine_memory()
    if needed > available:
        raise InputError(
            f"{where}: this needs about {needed / 2**30:,.1f} GiB of memory, "
            f"and the machine has {available / 2**30:,.1f} GiB. {cure}"
        )
