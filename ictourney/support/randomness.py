"""Named random streams. What one draws never depends on what else ran, or in which process."""

import hashlib
import random
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Streams:
    """A node in a tree of independent streams, rooted at the user's random seed."""

    key: int

    def child(self, *labels: str | int) -> "Streams":
        path = repr((int(self.key), *map(str, labels))).encode()
        return Streams(int.from_bytes(hashlib.blake2b(path, digest_size=8).digest(), "little"))

    def generator(self, *labels: str | int) -> np.random.Generator:
        return np.random.Generator(np.random.SFC64(self.child(*labels).key))

    def word(self, *labels: str | int) -> np.uint64:
        """A key for the compiled generators."""
        return np.uint64(self.child(*labels).key)


class GlobalLuck:
    """A private state for the global generators of `random` and numpy, from which users' code often draws.

    Libraries do too, as networkx does when it is given no seed.
    """

    def __init__(self, streams: Streams) -> None:
        self._states: tuple[Any, Any] = (
            random.Random(streams.key).getstate(),
            np.random.RandomState(streams.key >> 32).get_state(legacy=False),
        )

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Afterwards the generators are as they were before, so the caller's own draws are not disturbed."""
        self._swap()
        try:
            yield
        finally:
            self._swap()

    def _swap(self) -> None:
        of_python, of_numpy = self._states
        self._states = random.getstate(), np.random.get_state(legacy=False)  # noqa: NPY002
        random.setstate(of_python)
        np.random.set_state(of_numpy)  # noqa: NPY002
