"""The `assign` command that would start a design's trial for real, and what to prepare for it."""

import csv
import io
import os
from collections.abc import Iterator, Sequence
from dataclasses import fields
from typing import NamedTuple, cast

from ictourney.model.designs.base import Traits
from ictourney.model.scenario.designs import DesignEntry, pick_design
from ictourney.model.scenario.markets import NetworkSettings
from ictourney.networks.options import ReadOptions
from ictourney.play.study import Study
from ictourney.support.errors import joined
from ictourney.support.shell import for_shell

_ROSTER = "customers.csv"
_COLUMNS = {
    "group": 'Add a column "group" with each one\'s town, or another part within which word mostly stays.',
    "cluster": 'Add a column "cluster" with each one\'s circle of friends, or village.',
}
# These change no node or edge that `assign` would read, or else it has a flag for them.
_HARMLESS_OPTIONS = ("directed", "probability", "probability_column")


class FirstStep(NamedTuple):
    """How to start the trial that an appraisal advises."""

    words: str
    command: str  # empty if it takes Python


def first_step(study: Study, design_name: str) -> FirstStep:
    """The `assign` command that starts a trial of this design, or else what to do in Python."""
    design = pick_design(study.designs, design_name, study.scenario.source)
    parameters = dict(design.plugin.parameters)
    holdout = parameters.pop("holdout", 0)
    traits = design.traits
    has_own_clusters = traits.takes_clusters and parameters.pop("clusters", None) is not None
    if not isinstance(design.settings.kind, str) or parameters:
        return FirstStep("To start the trial, give this design to ictourney.assign in Python.", "")

    words = ["ictourney", "assign", _ROSTER, "--agents", _names([one.name for one in study.scenario.agents])]
    words += ["--design", design.settings.kind]
    columns = _labels_needed(traits)
    # assign cuts a network into the usual number of clusters only.
    may_cut = columns and not has_own_clusters
    if may_cut and (network_flags := _network_flags(cast(NetworkSettings, study.scenario.market))):
        words += network_flags
        columns = []
    for column in columns:
        words += [f"--{column}", column]
    if study.scenario.decision.homes == "random" and not traits.ignores_groups:
        words += ["--homes", "random"]
    if holdout:
        words += ["--holdout", f"{holdout:g}"]
    if design.settings.disclose == "assignment":
        words += ["--disclose", "assignment"]

    sentences = [
        f"To start the trial, list your customers' ids in {_ROSTER}. Use the ids that your export of "
        "orders will have.",
        *(_COLUMNS[column] for column in columns),
        "Leave out the people whom the vendors will recruit to spread the word.",
        *_on_scoring(design),
        "Then run:",
    ]
    return FirstStep(" ".join(sentences), for_shell(words))


def _labels_needed(traits: Traits) -> list[str]:
    """What `assign` must know of each customer, from columns or from a network."""
    labels = [] if traits.ignores_groups else ["group"]
    return [*labels, "cluster"] if traits.takes_clusters else labels


def _network_flags(market: NetworkSettings) -> list[str]:
    """Empty unless `assign` would read the same network, and so find the same groups."""
    if market.groups is not None or not isinstance(market.network, str | os.PathLike):
        return []
    usual = ReadOptions()
    options = [option.name for option in fields(ReadOptions) if option.name not in _HARMLESS_OPTIONS]
    if any(getattr(market, option) != getattr(usual, option) for option in options):
        return []
    direction = {None: [], True: ["--directed"], False: ["--undirected"]}[market.directed]
    return ["--network", os.fspath(market.network), *direction]


def _names(names: Sequence[str]) -> str:
    """As `--agents` reads them, where a name with a comma needs quotes."""
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(names)
    return line.getvalue()


def _on_scoring(design: DesignEntry) -> Iterator[str]:
    """The parts of a design that come into play only at its end."""
    settings = design.settings
    flags = []
    if design.adjust:
        flags.append("--before COLUMN")
    if settings.transform != "identity" and isinstance(settings.transform, str):
        flags.append(f"--transform {settings.transform}")
    if settings.combine != "sum":
        flags.append(f"--combine {settings.combine}")
    if design.is_lottery:
        flags.append("--lottery SCALE")
    if flags:
        yield f"At its end, give ictourney score {joined(flags)}."
