"""ictourney assign and score"""

import shlex
from typing import Annotated, Any

from typer import Argument, Option

import ictourney
from ictourney.cli.options import (
    Directed,
    Force,
    Json,
    Page,
    TableFlags,
    split_names,
    text,
    with_flag_groups,
)
from ictourney.cli.output import emit, say_saved, working

GroupColumn = Annotated[str | None, text("COL", "The column of groups, such as towns.")]
BlockColumn = Annotated[
    str | None, text("COL", "The column of blocks: sets of like customers, each split on its own.")
]


@with_flag_groups
def assign(
    roster: Annotated[str, Argument(metavar="ROSTER", help="A table with a row for each customer.")],
    *,
    agents: Annotated[str, text("A,B", "The vendors' names.")],
    design: Annotated[
        str, text("KIND", "two-group, single-test-set, unit-split, cluster or FILE.py[:Class].")
    ] = "two-group",
    unit: Annotated[str | None, text("COL", "The column of ids.")] = None,
    group: GroupColumn = None,
    network: Annotated[
        str | None, text("FILE", "Or make the groups by cutting this network into equal parts.")
    ] = None,
    directed: Directed = None,
    block: BlockColumn = None,
    cluster: Annotated[str | None, text("COL", "The column of clusters, for the design cluster.")] = None,
    homes: Annotated[str, text("fixed|random", "How each vendor gets a group to call its own.")] = "fixed",
    holdout: Annotated[float, text("SHARE", "Keep this share of customers out of every campaign.")] = 0.0,
    disclose: Annotated[str, text("groups|assignment", "What the vendors are told.")] = "groups",
    random_seed: Annotated[
        int | None, text("N", "The same number gives the same split. Default: drawn fresh.")
    ] = None,
    out: Annotated[str, text("DIR", "Where to write.")] = "assignment",
    flags: TableFlags,
    as_json: Json = False,
) -> None:
    """Split your customers among the vendors, for a real trial."""
    from ictourney.report.blocks import Grid, Paragraph

    with working():
        made = ictourney.assign(
            roster,
            split_names(agents, "--agents"),
            design,
            unit=unit,
            group=group,
            network=None if network is None else ictourney.read_network(network, directed),
            block=block,
            holdout=holdout,
            cluster=cluster,
            homes=homes,
            disclose=disclose,
            random_seed=random_seed,
            **flags.given(),
        )
        private, *sheets = map(str, made.save(out))
    units = {
        str(agent): int(count) for agent, count in sorted(made.private.agent.value_counts().items(), key=str)
    }
    sheet_of = dict(zip(made.sheets, sheets, strict=True))
    blocks: list[Grid | Paragraph] = [
        Grid(
            "",
            ["Vendor", "Customers", "Sheet to send"],
            [[agent, f"{count:,}", sheet_of.get(agent, "")] for agent, count in units.items()],
        ),
        Paragraph(f"Keep {private} secret. It says which customer counts for which vendor.", "advice"),
        *(Paragraph(note, "note") for note in made.notes),
        Paragraph("Send each vendor its sheet. When the trial is over, export your orders, and run:"),
        Paragraph(
            f"ictourney score FILE --assignment {shlex.quote(out)} --missing zero --outcome COL", "command"
        ),
    ]
    emit(
        as_json,
        {"private": private, "sheets": sheet_of, "units": units, "notes": made.notes},
        blocks,
        made.notes,
    )


@with_flag_groups
def score(
    file: Annotated[
        str, Argument(metavar="FILE", help="A shop's export, or a table with a row for each customer.")
    ],
    *,
    outcome: Annotated[str, text("COL", "The column to add up, such as each order's total.")],
    assignment: Annotated[str | None, text("DIR", "The folder that assign wrote.")] = None,
    agent: Annotated[str | None, text("COL", "Or else the column of vendors.")] = None,
    missing: Annotated[
        str | None, text("zero", "Count assigned customers that have no row as zeros.")
    ] = None,
    order: Annotated[str | None, text("COL", "The column of order ids. Each order then counts once.")] = None,
    where: Annotated[
        list[str] | None, text('"COL=VALUE"', "Keep only these rows. Also != < <= > >=. May be repeated.")
    ] = None,
    dates: Annotated[str | None, text("dmy|mdy", "For dates such as 01/02/2024.")] = None,
    cap: Annotated[str | None, text("X|99%", "The most that one customer counts for.")] = None,
    looks: Annotated[int | None, text("K", "How many times in all you will score this trial.")] = None,
    before: Annotated[str | None, text("COL", "Adjust for each customer's value before the trial.")] = None,
    cluster: Annotated[str | None, text("COL", "Take intervals across these clusters.")] = None,
    shares: Annotated[str | None, text("A=3,B=1", "An uneven split that was planned.")] = None,
    weights: Annotated[str | None, text("equal|size", "Of blocks. Default: size with --assignment.")] = None,
    lottery: Annotated[float | None, text("SCALE", "Draw the winner by a lottery.")] = None,
    random_seed: Annotated[int | None, text("N", "For the lottery. Default: drawn fresh.")] = None,
    keep_na: Annotated[bool, Option("--keep-na", help="Read NA as a label, not as missing.")] = False,
    out: Page = None,
    force: Force = False,
    group: GroupColumn = None,
    block: BlockColumn = None,
    gamma: Annotated[
        float | None, text("G", "The share of a campaign's effect on a rival's customers, if you know it.")
    ] = None,
    holdout: Annotated[
        str | None, text("LABEL", "What the column of vendors says for customers with no campaign.")
    ] = None,
    base_rate: Annotated[float | None, text("RATE", "The outcome with no campaign.")] = None,
    unit: Annotated[
        str | None, text("COL", "The column of ids. Each customer's rows are folded together.")
    ] = None,
    fold: Annotated[str | None, text("mean|sum", "How. Default: sum for purchases, or else mean.")] = None,
    transform: Annotated[str, text("NAME", "Score by identity, sqrt or negative-reciprocal.")] = "identity",
    combine: Annotated[str, text("RULE", "How blocks add up: sum or majority.")] = "sum",
    decimal: Annotated[str | None, text("MARK", "The decimal mark, if it is ambiguous.")] = None,
    flags: TableFlags,
    as_json: Json = False,
) -> None:
    """Name the winner of a real trial, from your orders."""
    with working():
        card = ictourney.score(
            file,
            agent,
            outcome,
            group,
            block,
            gamma,
            assignment=assignment,
            missing=missing,
            order=order,
            where=where,
            dates=dates,
            cap=cap,
            looks=looks,
            before=before,
            cluster=cluster,
            shares=None if shares is None else _shares(shares),
            weights=weights,
            lottery=lottery,
            random_seed=random_seed,
            keep_na=keep_na,
            out=out,
            force=force,
            unit=unit,
            fold=fold,
            holdout=holdout,
            base_rate=base_rate,
            transform=transform,
            combine=combine,
            decimal=decimal,
            **flags.given(),
        )
    emit(as_json, card.to_dict(), card.blocks(), card.notes if as_json else ())
    say_saved(out)


def _shares(given: str) -> dict[str, Any]:
    from ictourney.model.scenario.overrides import parse_value

    pairs = (part.rpartition("=") for part in split_names(given, "--shares"))
    return {agent.strip(): parse_value(share.strip()) for agent, _, share in pairs}
