"""ictourney network and spread"""

from itertools import chain
from typing import Annotated

from typer import Argument

import ictourney
from ictourney.cli.options import Json, NetworkFlags, split_names, text, with_flag_groups
from ictourney.cli.output import emit, say, working
from ictourney.support.errors import InputError
from ictourney.support.notes import Caution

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


@with_flag_groups
def spread(
    file: NetworkFile,
    *,
    seeds: Annotated[
        list[str] | None, text("A,B", "The ids of the people who start it. May be repeated.")
    ] = None,
    best: Annotated[int | None, text("K", "Or search for the K people who spread it furthest.")] = None,
    worlds: Annotated[int, text("N", "How many times to simulate it.")] = 8192,
    random_seed: Annotated[int, text("N", "The same number gives the same result.")] = 0,
    diffusion: Annotated[str, text("MODEL", "Or linear-threshold.")] = "independent-cascade",
    flags: NetworkFlags,
    as_json: Json = False,
) -> None:
    """Count the people whom word of mouth reaches.

    The few people who start it are its seeds, and they count too.
    """
    from ictourney.report.blocks import Paragraph
    from ictourney.report.formatting import amount
    from ictourney.stats.rows import figure_in

    if (seeds is None) == (best is None):
        raise InputError("spread needs exactly one of --seeds A,B and --best K.")
    with working():
        network = ictourney.read_network(file, **flags.given())
        if best is not None:
            chosen = ictourney.best_seeds(network, best, random_seed, diffusion=diffusion)
        else:
            # An id may hold a comma, so a value that is an id as it stands is not split.
            lists = ([one] if one in network.index else split_names(one, "--seeds") for one in seeds or ())
            chosen = list(chain.from_iterable(lists))
        table = ictourney.spread(network, [chosen], worlds, random_seed, diffusion=diffusion)
    say(network.reading()[0])
    row = {str(key): value for key, value in table.to_dict("records")[0].items()}
    reached = amount(figure_in(row, "spread", is_main=True))
    lines = [
        f"Seeds, who start the word of mouth: {', '.join(row['seeds'])}",
        f"People reached: {reached}, the mean of {worlds:,} simulated campaigns with its 95% interval.",
    ]
    doubts = map(Caution.of, table.attrs["warnings"])
    emit(as_json, row, [Paragraph(line) for line in lines], [*network.reading(), *doubts])
