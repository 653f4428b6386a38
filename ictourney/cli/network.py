"""ictourney network"""

from typing import Annotated

from typer import Argument

import ictourney
from ictourney.cli.options import Json, NetworkFlags, with_flag_groups
from ictourney.cli.output import emit, working

NetworkFile = Annotated[str, Argument(metavar="FILE", help="A network file.")]


@with_flag_groups
def network(file: NetworkFile, flags: NetworkFlags, as_json: Json = False) -> None:
    """Say what a network file holds, and what was assumed."""
    from ictourney.report.blocks import Paragraph
    from ictourney.support.errors import listing

    with working():
        found = ictourney.read_network(file, **flags.given())
    data = {
        "nodes": len(found.nodes),
        "edges": found.edges,
        "directed": found.directed,
        "loops_dropped": found.loops_dropped,
        "repeats_dropped": found.repeats_dropped,
        "attributes": list(found.attributes),
        "notes": list(found.notes),
    }
    lines = [found.reading()[0], f"Ids: {listing(found.nodes, 6)}."]
    if found.attributes:
        lines.append(f"Node attributes: {listing(found.attributes)}.")
    emit(as_json, data, [Paragraph(line) for line in lines], found.reading())
