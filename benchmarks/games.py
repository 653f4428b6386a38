"""A game at the prompt or in the app, and consumers of a user's own."""

import tempfile
import time
from functools import partial
from itertools import combinations, product
from pathlib import Path

import numpy as np
from common import Report, command, fastest, latest_release, measured

import ictourney
from ictourney.cli.app.board import Board, Settings
from ictourney.cli.app.command import OPENING
from ictourney.play.options import prepare

STRATEGIES = ("natural", "risk-seeking", "conservative", "free-riding")
FIRST_ANSWER = "import ictourney; ictourney.Game('race').win_rates(rounds=1000)"
CONSUMER = """
import ictourney

class NeedsTwoFriends(ictourney.Consumer):
    def is_convinced(self):
        return self.friends_heard >= 2
"""
SCENARIO = """
rounds = 200
strategies = ["free-riding", "degree"]
agents = [{ budget = 3, pool = 0.1 }, { budget = 3, pool = 0.1 }]

[market]
kind = "network"
network = { generator = "small-world", nodes = 200 }
probability = 0.5
worlds = 128
consumer = "consumer.py"
"""


def prompt(report: Report) -> None:
    measured("-c", FIRST_ANSWER)  # compiles, if need be
    seconds = min(measured("-c", FIRST_ANSWER).seconds for _ in range(3))
    report.check(seconds <= 3, f"a first win_rates in race, from starting Python: {seconds:.1f} s (target 3)")

    game = ictourney.Game("race")
    view = game.view("a")
    game.win_rates(rounds=1000)
    rng = np.random.default_rng(0)
    actions = [list(rng.choice(view.pool, view.budget, replace=False)) for _ in range(100)]
    start = time.perf_counter()
    for action in actions:
        game.win_rates({"a": action}, rounds=1000)
    rate = len(actions) / (time.perf_counter() - start)
    report.check(rate >= 20, f"win_rates of new seeds, at 1,000 trials: {rate:.0f} a second (target 20)")


def consumers(report: Report) -> None:
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "consumer.py").write_text(CONSUMER)
        scenario = Path(folder) / "scenario.toml"
        scenario.write_text(SCENARIO)
        # That release planned with the standard consumers, which cost next to nothing.
        peer = latest_release()
        now, before = (
            min(command("compare", scenario, folder=at).seconds for _ in range(2)) for at in (None, peer)
        )
        report.show(f"compare: {now:.1f} s, or {now / before:.1f} times the latest release")

        shares = [share for random_seed in range(6) for share in _shares_of_the_best(scenario, random_seed)]
    report.show(f"honest play reaches {np.mean(shares):.0%} of brute force; at least {min(shares):.0%}")


def _shares_of_the_best(scenario: Path, random_seed: int) -> list[float]:
    """For each vendor, by the people reached. All sets are screened, and the leaders measured afresh."""
    game = ictourney.Game(scenario, random_seed=random_seed)
    network = ictourney.read_network(game.view(game.agents[0]).graph, probability=0.5)

    def spread(sets: list, worlds: int, luck: int) -> np.ndarray:
        consumer = scenario.with_name("consumer.py")
        return ictourney.spread(network, sets, worlds, luck, consumer=consumer).spread.to_numpy()

    shares = []
    for agent in game.agents:
        sets = list(combinations(game.view(agent).pool, 3))
        leaders = [sets[place] for place in np.argsort(-spread(sets, 32, luck=0))[:24]]
        best = leaders[spread(leaders, 512, luck=1).argmax()]
        ours, theirs = spread([game.choose(agent, "natural"), best], 4096, luck=2)
        shares.append(ours / theirs)
    return shares


def clicks(report: Report) -> None:
    """The server's time for what a user of the app does, each for the first time."""
    board = Board(prepare(None, {"overrides": OPENING}))
    pool = ictourney.Game().view("b").pool
    racing = board.first.settings._replace(is_race=True)
    board.play(board.first._replace(settings=racing._replace(gamma=0.01)))  # compiles, if need be
    riding = board.first._replace(entries=("natural", "free-riding"))
    by_hand = [board.first._replace(entries=("natural", pool[start : start + 5])) for start in range(20)]
    kinds = {
        "a strategy": [board.first._replace(entries=pair) for pair in product(STRATEGIES, repeat=2)][1:],
        "a seed": by_hand,
        "the spillover": [riding._replace(settings=Settings(step / 20, False)) for step in range(16)],
        "a seed in the race": [choice._replace(settings=racing) for choice in by_hand],
    }
    for kind, choices in kinds.items():
        times = [fastest(partial(board.play, choice), repeats=1)[0] for choice in choices]
        line = f"{kind}: {np.median(times):.2f} s as a median, and {max(times):.2f} s at worst"
        if choices[0].settings.is_race:
            report.show(line)
        else:
            report.check(np.median(times) <= 0.25, f"{line} (target 0.25)")
