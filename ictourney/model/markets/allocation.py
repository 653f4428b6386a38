"""What a design decided about the units. `base.py` explains the axes."""

from dataclasses import dataclass

from ictourney.support.arrays import Floats, Ints


@dataclass(frozen=True)
class Allocation:
    """Who gets which units in a batch of rounds."""

    counts: Floats  # [round, block, group, owner]: the units in each cell
    # [row, unit]: its agent, or -1 for the holdout, which as an index is the last owner. Rows run through
    # the blocks of each round in turn. It is None where units are not told apart.
    assigned: Ints | None = None
    baselines: Floats | None = None  # like `counts`: each cell's total, where units' base rates differ
    by_unit: bool = False  # whether the design scores single units, so that cells' totals will not do

    @property
    def owners(self) -> Ints:
        """`assigned`, for a caller who knows that units are told apart."""
        assert self.assigned is not None
        return self.assigned

    @property
    def nbytes(self) -> int:
        return sum(part.nbytes for part in (self.counts, self.assigned, self.baselines) if part is not None)
