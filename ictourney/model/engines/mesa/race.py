"""Campaigns that race for the same consumers. To change who wins a tie, override `Consumer.picks`."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from ictourney.model.engines.mesa.consumer import Consumer
from ictourney.model.engines.mesa.contestants import Reach, Vendor
from ictourney.support.errors import InputError

# For each consumer who has just been convinced: how many friends told it of each campaign in this step.
# A campaign goes by its vendor's place among the vendors.
Heard = dict[Consumer, Counter[int]]


def race(vendors: Sequence[Vendor]) -> Iterator[None]:
    """One race from the vendors' seeds, pausing at each step. Each vendor's `convinced` lists whom it won."""
    heard: Heard = defaultdict(Counter)
    for campaign, vendor in enumerate(vendors):
        vendor.convinced = []
        for seed in vendor.seeds:
            seed.convinced = True
            heard[seed][campaign] = 1
    approached = list(heard)

    while heard:
        talking = {consumer: _taken_by(consumer, campaigns) for consumer, campaigns in heard.items()}
        for consumer, campaign in talking.items():
            vendors[campaign].convinced.append(consumer)
        yield
        heard = _pass_word_on(talking, approached)

    for consumer in approached:
        consumer.forget()


def _pass_word_on(talking: dict[Consumer, int], approached: list[Consumer]) -> Heard:
    """All speak before anyone listens, so that no campaign gains by its place in the list."""
    told = []
    for speaker, campaign in talking.items():
        for friend, probability in speaker.friends:
            if not friend.convinced and speaker.tells(friend, probability):
                told.append((friend, campaign, probability))

    heard: Heard = defaultdict(Counter)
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


def racing_campaigns(vendors: Sequence[Vendor], waves: int) -> Iterator[None]:
    """Leaves in each vendor's `reach` the share of the waves in which it won each consumer."""
    times = [Counter[Consumer]() for _ in vendors]
    for _ in range(waves):
        yield from race(vendors)
        for vendor, won in zip(vendors, times, strict=True):
            won.update(vendor.convinced)
    for vendor, won in zip(vendors, times, strict=True):
        vendor.reach = {consumer: count / waves for consumer, count in won.items()}


def run_racing_campaigns(vendors: Sequence[Vendor], waves: int) -> list[Reach]:
    """Whole campaigns, without pausing."""
    for _ in racing_campaigns(vendors, waves):
        pass
    return [vendor.reach for vendor in vendors]
