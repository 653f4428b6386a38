"""Each node's own rate of purchases with no campaign, from a table."""

from dataclasses import dataclass

import numpy as np

from ictourney.networks.formats import headings
from ictourney.networks.network import Network
from ictourney.support.arrays import Bools, Floats
from ictourney.support.errors import InputError, clipped, counted
from ictourney.support.tables.reading import TableOptions, read_table
from ictourney.support.tables.table import simplified
from ictourney.support.tables.text import File


@dataclass(frozen=True, eq=False)
class Baselines:
    name: str
    of_node: dict[str, float]

    def by_node(self, network: Network, needed: Bools) -> Floats:
        rates = np.array([self.of_node.get(node, np.nan) for node in network.nodes])
        if len(missing := np.flatnonzero(np.isnan(rates) & needed)):
            raise InputError(
                f"{self.name}: there is no baseline for {counted(len(missing), 'customer')}, first "
                f'"{clipped(network.nodes[missing[0]])}". Give each a row with a number, which is 0 '
                "if it buys nothing, or check node_column."
            )
        return np.where(np.isnan(rates), 0, rates)


def read_baselines(
    file: File, options: TableOptions, column: str, node_column: str | None, decimal: str | None
) -> Baselines:
    """Unless `node_column` names them, the ids are in a column headed so, or else in the first other."""
    names = {simplified(name) for name in (column, node_column) if name and not name.isdecimal()}

    def is_header(cells: list[str]) -> bool:
        return bool(names & set(map(simplified, cells)) or headings.matching(cells, headings.NODE))

    table = headings.below_titles(read_table(file, options, is_header))
    row = None if options.header is False else headings.find_header(table, is_header)
    if row is not None or options.header or (names and options.header is None):
        table = table.with_header(row or 0)
    if table.width < 2 or not len(table):
        raise InputError(f"{table.name}: it needs rows with a node and its baseline. Check the delimiter.")
    value = table.find(column, "column")
    header = table.header or []
    headed = [place for place, heading in enumerate(header) if simplified(heading)]
    usable = (place for place in [*headings.matching(header, headings.NODE), *headed, 0, 1] if place != value)
    (nodes,) = table.columns(next(usable) if node_column is None else table.find(node_column, "node_column"))
    table.require_filled(nodes, "node")
    table.require_once(nodes, "node", "List each once, or name the column of ids with node_column.")
    rates = table.numbers_at(value, decimal)
    if len(negative := np.flatnonzero(rates < 0)):
        raise InputError(
            f"{table.place(int(negative[0]))}: the baseline {rates[negative[0]]:g} is negative "
            f"({counted(len(negative), 'row')} in all). Give expected purchases, which are at least 0."
        )
    return Baselines(file.name, dict(zip(nodes.values, rates.tolist(), strict=True)))
