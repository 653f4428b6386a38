"""One design's win rates as a game in normal form, for tools such as Nashpy and Gambit."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ictourney.support import limits
from ictourney.support.arrays import Floats
from ictourney.support.errors import InputError, clipped, suggestion
from ictourney.tournaments.compare.tables import (
    ActionRow,
    DesignRow,
    SetupWinRateRow,
    WinRateRow,
    choosing_alike,
)
from ictourney.tournaments.record import Record


@dataclass(frozen=True, eq=False)
class Payoffs:
    """`win_rates` is indexed by each vendor's strategy, and then by the vendor. NaN was not played."""

    agents: list[str]
    strategies: list[list[str]]  # for each agent
    win_rates: Floats

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write Gambit's .nfg format."""
        if missing := int(np.isnan(self.win_rates[..., 0]).sum()):
            raise InputError(
                f"{path}: an .nfg file needs every combination of strategies, and {missing:,} were not "
                "played. Run again with fewer strategies."
            )
        strategies = " ".join(map(_braced, self.strategies))
        lines = [f'NFG 1 R "Win rates" {_braced(self.agents)}', f"{{ {strategies} }}", '""', ""]
        # In Fortran's order the first vendor's strategy varies fastest, as the format wants.
        for profile in self.win_rates.reshape(-1, len(self.agents), order="F"):
            lines.append(" ".join(np.format_float_positional(rate, trim="-") for rate in profile))
        try:
            Path(path).write_text("\n".join(lines) + "\n", encoding="utf-8")
        except OSError as error:
            raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another path.") from None
        return Path(path)


def payoffs_of(record: Record, design: str | None, setup: int | None, distinct: bool) -> Payoffs:
    """`Result.payoffs` explains the arguments."""
    design = _design_played(record, design)
    rows = _win_rates(record, design, setup)
    actions = record.rows(ActionRow, design=design)
    if setup is not None:
        actions = [row for row in actions if row.setup == setup]
    agents = list(dict.fromkeys(row.agent for row in actions))
    strategies = [_strategies([row for row in actions if row.agent == agent], distinct) for agent in agents]

    win_rates = _unplayed([*map(len, strategies), len(agents)])
    places = [{name: place for place, name in enumerate(own)} for own in strategies]
    for row in rows:
        profile = [own.get(name) for own, name in zip(places, row.profile.split(","), strict=True)]
        if None not in profile:
            win_rates[*profile, agents.index(row.agent)] = row.win_rate.value
    return Payoffs(agents, strategies, win_rates)


def _design_played(record: Record, design: str | None) -> str:
    if record.varied or not record.has(WinRateRow):
        raise InputError(
            f"A result of {record.command} is not one game, and so has no payoffs. Use run, compare or audit."
        )
    names = [row.design for row in record.rows(DesignRow)]
    if design is not None and design not in names:
        raise InputError(
            f"This result has no design {clipped(repr(design))}. {suggestion(str(design), names)}"
        )
    return design or names[0]


def _win_rates(record: Record, design: str, setup: int | None) -> Sequence[WinRateRow | SetupWinRateRow]:
    setups = record.scenario["setups"]
    if setup is not None:
        limits.require_whole(setup, "setup", 0, setups - 1)
    if setup is None or setups == 1:
        return record.rows(WinRateRow, design=design)
    if not record.has(SetupWinRateRow):
        raise InputError(
            f"This result lacks the table {SetupWinRateRow.table}, and so each market's own payoffs. "
            "Leave out setup. Or run it again, with fewer markets if a note says that they were too many."
        )
    return record.rows(SetupWinRateRow, design=design, setup=setup)


def _strategies(actions: Sequence[ActionRow], distinct: bool) -> list[str]:
    """One agent's, from what they chose in each setup."""
    if distinct:
        return [first for first, *_ in choosing_alike(actions)]
    return list(dict.fromkeys(row.strategy for row in actions))


def _unplayed(shape: Sequence[int]) -> Floats:
    """With many vendors, the combinations that were not played are far more than those that were."""
    cure = "Use distinct=True, or the table win_rates."
    limits.require_memory(8 * float(np.prod(shape, dtype=float)), "The payoffs", cure)
    return np.full(shape, np.nan)


def _braced(names: Sequence[str]) -> str:
    quoted = ('"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"' for name in names)
    return f"{{ {' '.join(quoted)} }}"
