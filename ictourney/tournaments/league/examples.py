"""For each entry, one of its games against natural, to show why it wins or loses."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from ictourney.model.markets.choices import Move
from ictourney.model.strategies.strategy import NATURAL
from ictourney.play.game_core import GameCore
from ictourney.play.league_setup import LeagueSetup
from ictourney.play.seats import Seats, move_of
from ictourney.play.setup import drawn_setup
from ictourney.play.study import Entrant, Place, Study
from ictourney.stats.estimates import NEVER_NEGATIVE, UNDEFINED
from ictourney.support.memo import Memo
from ictourney.tournaments.league.tables import ExampleRow

_ROUNDS = 2000


class Examples:
    """All are under the first design, with the entry in the first vendor's place."""

    def __init__(self, study: Study, setups: Sequence[LeagueSetup], memo: Memo) -> None:
        self.rows: list[ExampleRow] = []
        self.drawing: dict[str, Any] = {"layouts": [], "runs": {}}
        by_setup = defaultdict(list)
        for strategy, entrant in enumerate(study.entrants, start=len(study.players[0])):
            by_setup[_first_unlike_natural(setups, strategy)].append(entrant)
        for index, entrants in sorted(by_setup.items()):
            game = GameCore(drawn_setup(study, index, memo), study.designs[0])
            # Mesa plays a few rounds a second, so it gets only as many as a market of the league had.
            game.setup.rounds = (
                _ROUNDS if study.engine == "fast" else max(1, study.scenario.rounds // len(setups))
            )
            self._add(game, entrants)

    def _add(self, game: GameCore, entrants: Sequence[Entrant]) -> None:
        """Play and draw each entrant as the first vendor, against honest rivals."""
        honest = [move_of(player) for player in Seats(game).players({})]
        place = Place(game.setup.index, game.design.name, 0)
        profiles = {entrant.name: [entrant.moves[place], *honest[1:]] for entrant in entrants}
        self.rows += [
            _played(game, name, profile) for name, profile in ({NATURAL: honest} | profiles).items()
        ]
        if game.setup.market.network is None:
            return
        from ictourney.play.picture import Picture  # late, since matplotlib is slow to import

        picture = Picture(game.setup)
        layouts = self.drawing["layouts"]
        for name, profile in profiles.items():
            layout, run = picture.of(profile)
            if layouts[-1:] != [layout._asdict()]:
                layouts.append(layout._asdict())
            self.drawing["runs"][name] = {"layout": len(layouts) - 1, "run": run._asdict()}


def _first_unlike_natural(setups: Sequence[LeagueSetup], strategy: int) -> int:
    """A market in which both chose alike would show nothing."""
    openings = (setup.designs[0].openings for setup in setups)
    return next(
        (index for index, one in enumerate(openings) if one[0, strategy].action != one[0, 0].action), 0
    )


def _played(game: GameCore, strategy: str, profile: Sequence[Move]) -> ExampleRow:
    own = rival = UNDEFINED
    if sources := game.sources(profile):
        counted = sources.map(lambda folds: folds.sum(axis=2))  # [agent]
        own = counted.estimate().within(NEVER_NEGATIVE).at(0)
        of_a_rival = counted.map(lambda folds: folds[:, 1:].mean(axis=1))
        rival = of_a_rival.estimate().within(NEVER_NEGATIVE).at()
    action = game.choices[0].action(profile[0])
    return ExampleRow(
        strategy=strategy,
        design=game.design.name,
        setup=game.setup.index,
        rounds=game.setup.rounds,
        action=action if isinstance(action, str) else list(action),
        win_rate=game.win_rates(profile).at(0),
        purchases=own,
        rival_purchases=rival,
    )
