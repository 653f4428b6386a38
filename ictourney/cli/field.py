"""ictourney assign and score"""

from dataclasses import field, fields, make_dataclass
from functools import partial
from typing import Annotated, Any, get_args

from typer import Argument

import ictourney
from ictourney.cli.options import (
    Directed,
    Force,
    Json,
    Page,
    TableFlags,
    overrides_in,
    split_names,
    text,
    with_flag_groups,
)
from ictourney.cli.output import answer, emit, working
from ictourney.field.score.options import BLOCK_HELP, GROUP_HELP, Flag, Options


@with_flag_groups
def assign(
    roster: Annotated[
        str, Argument(metavar="TRIAL|ROSTER", help="A shop's trial, or a table with a row for each customer.")
    ],
    *,
    start: Annotated[str | None, text("DAY", "For a shop's trial: its first day, as in 2027-03-01.")] = None,
    settings: Annotated[
        list[str] | None, text("KEY=VALUE", "For a shop's trial: change a key.", "--set")
    ] = None,
    agents: Annotated[str | None, text("A,B", "For a roster: the vendors' names.")] = None,
    design: Annotated[
        str | None, text("KIND", "As ictourney list shows, or FILE.py. Default: two-group.")
    ] = None,
    unit: Annotated[str | None, text("COL", "The column of ids.")] = None,
    group: Annotated[str | None, text("COL", GROUP_HELP)] = None,
    network: Annotated[
        str | None, text("FILE", "Or make the groups by cutting this network into equal parts.")
    ] = None,
    directed: Directed = None,
    block: Annotated[str | None, text("COL", BLOCK_HELP)] = None,
    cluster: Annotated[str | None, text("COL", "The column of clusters, if the design takes them.")] = None,
    before: Annotated[str | None, text("COL", "Past spending. Adjusting for it sharpens the answer.")] = None,
    homes: Annotated[
        str | None, text("fixed|random", "How each vendor gets a group. Default: fixed.")
    ] = None,
    holdout: Annotated[
        float | None, text("SHARE", "Keep this share of customers out of every campaign.")
    ] = None,
    disclose: Annotated[
        str | None, text("groups|assignment", "What vendors are told. Default: groups.")
    ] = None,
    random_seed: Annotated[
        int | None, text("N", "The same number gives the same split. Default: drawn fresh.")
    ] = None,
    out: Annotated[str, text("DIR", "Where to write.")] = "assignment",
    flags: TableFlags,
    as_json: Json = False,
) -> None:
    """Split your customers among the vendors, for a real trial."""
    from ictourney.field.assign.words import DIRECTION_UNUSED, terminal_blocks

    with working():
        made = ictourney.assign(
            roster,
            None if agents is None else split_names(agents, "--agents"),
            design,
            start=start,
            overrides=overrides_in(settings),
            unit=unit,
            group=group,
            network=None if network is None else ictourney.read_network(network, directed),
            block=block,
            holdout=holdout,
            cluster=cluster,
            before=before,
            homes=homes,
            disclose=disclose,
            random_seed=random_seed,
            **flags.given(),
        )
        private, *files = map(str, made.save(out))
    notes = list(made.notes)
    if directed is not None and network is None:
        notes.append(DIRECTION_UNUSED)
    counts = made.private.agent.value_counts()
    units = {str(agent): int(count) for agent, count in sorted(counts.items(), key=str)}
    sheet_of = dict(zip(made.sheets, files, strict=False))
    data: dict[str, Any] = {"private": private, "sheets": sheet_of, "units": units, "notes": notes}
    if made.sealed:
        from ictourney.field.shop import sealing

        *lists, sealed = files
        data |= {"lists": dict(zip(made.lists, lists, strict=True)), "sealed": sealed}
        emit(as_json, data, sealing.terminal_blocks(made, lists, out), notes)
    else:
        emit(as_json, data, terminal_blocks(units, sheet_of, private, out, notes), notes)


def _as_flags(options: type) -> type:
    """A group for `with_flag_groups`, of the fields that have a `Flag`."""
    group = []
    for option in fields(options):
        for flag in (extra for extra in get_args(option.type) if isinstance(extra, Flag)):
            declared = text(flag.metavar, flag.help, "--" + option.name.replace("_", "-"))
            group.append((option.name, Annotated[flag.kind | None, declared], field(default=option.default)))
    return make_dataclass("Flags", group, kw_only=True)


_ScoreFlags = _as_flags(Options)


@with_flag_groups
def score(
    file: Annotated[
        str, Argument(metavar="FILE", help="A shop's export, or a table with a row for each customer.")
    ],
    *,
    options: _ScoreFlags,  # type: ignore[valid-type]
    out: Page = None,
    force: Force = False,
    flags: TableFlags,
    as_json: Json = False,
) -> None:
    """Name the winner of a real trial, from your orders."""
    given = vars(options) | flags.given()
    if given["shares"] is not None:
        given["shares"] = _shares(given["shares"])
    answer(partial(ictourney.score, file, out=out, force=force, **given), as_json, out)


def _shares(given: str) -> dict[str, Any]:
    from ictourney.model.scenario.overrides import parse_value

    pairs = (part.rpartition("=") for part in split_names(given, "--shares"))
    return {agent.strip(): parse_value(share.strip()) for agent, _, share in pairs}
