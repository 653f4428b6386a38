"""Named random streams. What one draws never depends on what else ran, or in which process."""

import hashlib
from dataclasses import dataclass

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
