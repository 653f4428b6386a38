"""What a market reads from files, once for all of its setups."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import partial

from ictourney.model.scenario.markets import BaselineFile, Generator, Groups, NetworkSettings
from ictourney.networks.baselines import Baselines, read_baselines
from ictourney.networks.generate import generate_network
from ictourney.networks.groups import Grouping, balanced_split, group_by_label, split_in_order
from ictourney.networks.labels import attribute_labels, read_labels
from ictourney.networks.network import Network
from ictourney.networks.options import ReadOptions
from ictourney.networks.read import load_network
from ictourney.support.errors import InputError
from ictourney.support.memo import Memo, Once
from ictourney.support.randomness import Streams
from ictourney.support.tables.reading import TableOptions
from ictourney.support.tables.text import File, read_file

_DISTINCT_MIXING = 0.2  # up to here, no split does much better than the communities themselves


@dataclass
class MarketFiles:
    network: Network | None = None  # unless it is generated for each setup
    labels: Mapping[str, str] | None = None
    baselines: Baselines | None = None
    hashes: dict[str, str] = field(default_factory=dict)

    @classmethod
    def read(cls, market: NetworkSettings, source: str, once: Once) -> "MarketFiles":
        """Read the network, the groups and the baselines, as far as they come from files."""
        options = _read_options(market, source)
        files = cls()
        if isinstance(market.network, Network):
            for key in sorted(market.model_fields_set & {option.name for option in fields(ReadOptions)}):
                raise InputError(
                    f"{source}: market.{key} cannot change a network that is already read. "
                    "Give it to read_network, or pass the file or networkx graph here."
                )
            files.network = market.network
        elif not isinstance(market.network, Generator):
            files.network = once(lambda: load_network(market.network, options), market.network, repr(options))
        if files.network and files.network.sha256:
            files.hashes[files.network.name] = files.network.sha256
        if market.groups is not None:
            files.labels = files.read_labels(market.groups, f"{source}: market.groups", once)
        if isinstance(given := market.base_rate, BaselineFile):
            file = files._file(given.file, once)
            table = TableOptions(**given.picked(TableOptions))
            read = partial(read_baselines, file, table, given.column, given.node_column, given.decimal)
            files.baselines = once(read, repr(given))
        return files

    def draw(
        self, market: NetworkSettings, parts: int, source: str, streams: Streams, memo: Memo
    ) -> tuple[Network, Grouping]:
        """One setup's network, and its groups."""
        options = _read_options(market, source)
        network = self.network or memo.get(
            ("network", market.network, options, streams.key),
            lambda: generate_network(
                **dict(market.network), options=options, rng=streams.generator("network")
            ),
        )
        if self.labels is None or market.groups is None:
            split = partial(self._split, market, network, parts)
            return network, memo.get(("split", network.fingerprint, parts), split)
        origin = market.groups.file or f"the attribute {market.groups.attribute}"
        return network, group_by_label(network, self.labels, parts, origin)

    def _split(self, market: NetworkSettings, network: Network, parts: int) -> Grouping:
        """A generated network is split anew in every setup, so that must be quick."""
        if self.network is not None:
            return balanced_split(network, parts, is_thorough=True)
        made = market.network
        if made.generator == "communities" and made.communities == parts and made.mixing <= _DISTINCT_MIXING:
            return split_in_order(network, parts)
        return balanced_split(network, parts)

    def read_labels(self, groups: Groups, where: str, once: Once) -> Mapping[str, str]:
        network = self.network
        if network is None:
            raise InputError(f"{where} needs market.network to be a file. Set both, or neither.")
        if groups.file is None:
            return attribute_labels(network, str(groups.attribute))
        file = self._file(groups.file, once)
        options = TableOptions(**groups.picked(TableOptions))
        read = partial(read_labels, file, network, options, groups.node_column, groups.label_column)
        return once(read, network, repr(groups))

    def _file(self, path: str, once: Once) -> File:
        file = once(lambda: read_file(path), path)
        self.hashes[file.name] = once(lambda: file.sha256, file)
        return file


def _read_options(market: NetworkSettings, source: str) -> ReadOptions:
    try:
        return ReadOptions(**market.picked(ReadOptions))
    except InputError as error:
        raise InputError(f"{source}: market.{error}") from None
