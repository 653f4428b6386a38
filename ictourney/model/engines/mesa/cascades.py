"""Word of mouth from consumer to consumer: one campaign alone, or several that race."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain

from ictourney.model.engines.mesa.consumer import Consumer, yes_or_no
from ictourney.support.errors import InputError

Steps = list[list[Consumer]]  # those whom a campaign won in each step of one cascade, from its seeds on
Reach = Mapping[Consumer, float]  # the share of a campaign's cascades that got to each consumer
# For each consumer who has just been convinced: how many friends told it of each campaign in this step.
# A campaign goes by its vendor's place among the vendors.
_Heard = dict[Consumer, Counter[int]]

_LINKS_FOR_A_SPEAKER = 16  # starting its luck takes as long as trying this many


def cascade(seeds: Sequence[Consumer], world: int | None = None) -> Steps:
    """One run of a campaign that has the network to itself.

    Given a `world`, each speaker's luck depends only on that number. Runs from other seeds then differ only
    where their seeds make them, so far fewer worlds tell them apart.
    """
    steps = []
    with _forgetting(seeds) as approached:
        talking = list(seeds)
        while talking:
            steps.append(talking)
            talking = []
            for speaker in steps[-1]:
                if world is not None:
                    speaker.random.seed(world << 32 | speaker.unique_id)
                talking += _convinced_by(speaker, approached)
    return steps


def race(seeds: Sequence[Sequence[Consumer]]) -> list[Steps]:
    """One run of every vendor's campaign at once. To change who wins a tie, override `Consumer.picks`."""
    heard: _Heard = defaultdict(Counter)
    for campaign, own in enumerate(seeds):
        for seed in own:
            heard[seed][campaign] = 1

    won: list[Steps] = [[] for _ in seeds]
    with _forgetting(heard) as approached:
        while heard:
            talking = {consumer: _taken_by(consumer, campaigns) for consumer, campaigns in heard.items()}
            for campaign, steps in enumerate(won):
                steps.append([consumer for consumer, taken in talking.items() if taken == campaign])
            heard = _pass_word_on(talking, approached)
    return won


def reach_of(cascades: Iterable[Steps], count: int) -> Reach:
    """From this many cascades of one campaign."""
    times = Counter(chain.from_iterable(chain.from_iterable(cascades)))
    return {consumer: reached / count for consumer, reached in times.items()}


def work_of(cascades: Iterable[Steps]) -> int:
    """About how long they took, in links tried. A clock would make a search differ from run to run."""
    speakers = chain.from_iterable(chain.from_iterable(cascades))
    return sum(_LINKS_FOR_A_SPEAKER + len(speaker.friends) for speaker in speakers)


@contextmanager
def _forgetting(seeds: Iterable[Consumer]) -> Iterator[list[Consumer]]:
    """Convince the seeds. All who are then approached forget it, even if Ctrl-C stops a game at a prompt."""
    approached = list(seeds)
    try:
        for seed in approached:
            seed.convinced = True
        yield approached
    finally:
        for consumer in approached:
            consumer.forget()


def _convinced_by(speaker: Consumer, approached: list[Consumer]) -> list[Consumer]:
    convinced = []
    for friend, probability in speaker.friends:
        if not friend.convinced and _tells(speaker, friend, probability):
            approached.append(friend)
            if friend.hear(probability):
                convinced.append(friend)
    return convinced


def _tells(speaker: Consumer, friend: Consumer, probability: float) -> bool:
    answer = speaker.tells(friend, probability)
    return answer if isinstance(answer, bool) else yes_or_no(answer, "tells")


def _pass_word_on(talking: dict[Consumer, int], approached: list[Consumer]) -> _Heard:
    """All speak before anyone listens, so that no campaign gains by its place in the list."""
    told = []
    for speaker, campaign in talking.items():
        for friend, probability in speaker.friends:
            if not friend.convinced and _tells(speaker, friend, probability):
                told.append((friend, campaign, probability))

    heard: _Heard = defaultdict(Counter)
    for friend, campaign, probability in told:
        approached.append(friend)
        heard[friend][campaign] += 1
        if not friend.convinced:
            friend.hear(probability)
    return {friend: campaigns for friend, campaigns in heard.items() if friend.convinced}


def _taken_by(consumer: Consumer, campaigns: Counter[int]) -> int:
    if len(campaigns) == 1:
        return next(iter(campaigns))
    campaign = consumer.picks(dict(sorted(campaigns.items())))
    if campaign not in list(campaigns):
        raise InputError(f"picks returned {campaign!r}. Return one of those heard: {sorted(campaigns)}.")
    return int(campaign)
