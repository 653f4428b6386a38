"""Each node's group label, from a file or from a node attribute."""

from collections.abc import Mapping

from ictourney.networks.formats import headings
from ictourney.networks.network import Network
from ictourney.support.errors import InputError, listing, suggestion
from ictourney.support.tables.numbers import looks_numeric
from ictourney.support.tables.reading import TableOptions, read_table
from ictourney.support.tables.table import Table, simplified
from ictourney.support.tables.text import File


def attribute_labels(network: Network, attribute: str) -> Mapping[str, str]:
    if attribute not in network.attributes:
        raise InputError(
            f'{network.name}: nodes have no attribute "{attribute}". '
            f"{suggestion(attribute, network.attributes)}"
        )
    return network.attributes[attribute]


def read_labels(
    file: File,
    network: Network,
    options: TableOptions,
    node_column: str | int | None = None,
    label_column: str | int | None = None,
) -> dict[str, str]:
    """By node. A first row is a header if it has a word that we know, or names nothing that recurs."""

    def is_header(cells: list[str]) -> bool:
        known = headings.matching(cells, headings.NODE) or headings.matching(cells, headings.LABEL)
        return bool(known) and not any(cell in network.index for cell in cells)

    table = headings.below_titles(read_table(file, options, is_header))
    if table.width < 2:
        raise InputError(f"{table.place(0)}: each row needs a node and its label. Check the delimiter.")
    if options.header is not False:
        row = headings.find_header(table, is_header)
        if row is not None and not any(cell in network.index for cells in table.head[:row] for cell in cells):
            table = table.with_header(row)
        elif options.header or _is_unknown_header(table, network):
            table = table.with_header()
    headings.title_notes(table, network.nodes)
    if not len(table):
        raise InputError(f"{table.name}: there is a header but no rows. Check the export.")
    nodes, labels = table.columns(*_columns(table, node_column, label_column))
    table.require_filled(nodes, "node")
    found: dict[str, str] = {}
    for row, (node, label) in enumerate(zip(nodes.cells(), labels.cells(), strict=True)):
        if found.setdefault(node, label) != label:
            raise InputError(
                f'{table.place(row)}: node "{node}" has the labels "{found[node]}" and "{label}". Keep one.'
            )
    return found


def _is_unknown_header(table: Table, network: Network) -> bool:
    first = table.head[0]
    later = {cell for cells in table.head[1:] for cell in cells}
    return not any(cell in network.index or cell in later or looks_numeric(cell) for cell in first)


def _columns(table: Table, node_column: str | int | None, label_column: str | int | None) -> tuple[int, int]:
    """The places of the column of ids and the column of labels: as given, or else by their headings."""
    header = table.header or []
    usable = [column for column in range(table.width) if not header or simplified(header[column])]
    usable = usable if len(usable) > 1 else list(range(table.width))
    label = None if label_column is None else table.find(label_column, "label_column")
    if node_column is not None:
        node = table.find(node_column, "node_column")
    else:
        named = headings.matching(header, headings.NODE)
        node = next(column for column in [*named, *usable] if column != label)
    others = [column for column in usable if column != node]
    if label is None:
        named = [column for column in others if header and simplified(header[column]) == "group"]
        if len(others) > 1 and len(named) != 1:
            raise InputError(
                f"{table.name}: it is not clear which column holds the groups "
                f"({listing(header or range(1, table.width + 1))}). Set label_column beside the "
                "file, as in market.groups.label_column."
            )
        label = (named or others)[0]
    return node, label
