"""Cluster randomisation."""

from numbers import Integral
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ictourney.model.designs.base import Labels, Trial, split_evenly
from ictourney.model.designs.unit_split import UnitSplit
from ictourney.networks.groups import balanced_split
from ictourney.networks.network import Network
from ictourney.support.arrays import Ints
from ictourney.support.errors import InputError, clipped, counted

_cuts: WeakKeyDictionary[Network, dict[int, Ints]] = WeakKeyDictionary()


class Cluster(UnitSplit):
    """Whole clusters of customers are split at random among the vendors."""

    is_built_in = True
    ignores_groups = True
    takes_clusters = True
    has_theory = False
    look = ("#CC79A7", "^")

    def __init__(self, clusters: Any = None) -> None:
        self.clusters = 32 if clusters is None else clusters
        is_count = (
            isinstance(self.clusters, Integral) and not isinstance(clusters, bool) and int(self.clusters) > 0
        )
        if not (is_count or isinstance(clusters, Labels | str | dict)):
            raise InputError(f"clusters cannot be {clusters!r}. Give a whole number, or a file of labels.")
        self._last: tuple[tuple[str, ...], Ints] | None = None

    def is_unbiased(self, has_groups: bool) -> bool:
        return False  # an agent's mean is a ratio, since clusters differ in size

    def require_fit(self, trial: Trial, where: str) -> None:
        if not isinstance(self.clusters, Labels) and self.clusters > trial.units:
            raise InputError(
                f"{where}: {self.clusters:,} clusters is more than the {trial.units:,} customers. Use fewer."
            )
        if (count := int(self.clusters_in(trial).max()) + 1) < trial.agents:
            raise InputError(
                f"{where}: {counted(count, 'cluster')} cannot be split among {trial.agents} vendors. "
                f"Use at least {trial.agents} clusters that hold customers, in every block."
            )

    def assign_rounds(self, trial: Trial, rounds: int, rng: np.random.Generator) -> Ints:
        clusters = self.clusters_in(trial)
        return split_evenly(int(clusters.max()) + 1, 0, trial.agents, rounds, rng).take(clusters, axis=1)

    def clusters_in(self, trial: Trial) -> Ints:
        if self._last is None or self._last[0] is not trial.unit_ids:
            self._last = trial.unit_ids, np.unique(self._labels(trial), return_inverse=True)[1]
        return self._last[1]

    def _labels(self, trial: Trial) -> Any:
        """`[unit]`: its cluster, from the user's labels or from a cut of the network."""
        if isinstance(self.clusters, Labels):
            labels = [self.clusters.of_unit.get(unit, "") for unit in trial.unit_ids]
            if missing := labels.count(""):
                raise InputError(
                    f"{self.clusters.origin}: there is no cluster for {counted(missing, 'customer')}, first "
                    f'"{clipped(trial.unit_ids[labels.index("")])}". Give every customer one.'
                )
            return labels
        if trial.network is None:
            raise InputError("The design cluster needs a column of clusters, or a network to cut. Give one.")
        known = _cuts.setdefault(trial.network, {})
        if self.clusters not in known:
            known[self.clusters] = balanced_split(trial.network, self.clusters).of_node
        return known[self.clusters][trial.network.locate(trial.unit_ids, "units")]
