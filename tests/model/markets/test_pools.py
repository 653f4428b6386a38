import pytest

import ictourney


@pytest.mark.parametrize(("share", "sizes"), [(0.01, [8, 6, 3]), (0.1, [30, 30, 30])])
def test_a_random_pool_is_its_share_or_two_budgets_and_overlaps_no_other(share, sizes):
    pools = {}

    class Looks(ictourney.Strategy):
        def choose(self, view):
            pools[view.budget] = view.pool
            return []

    agents = [{"budget": budget, "pool": share} for budget in (4, 3, 1)]
    market = {"kind": "network", "network": {"nodes": 300}, "worlds": 32}
    ictourney.run({"market": market, "agents": agents, "strategies": [Looks()]}, rounds=1)
    assert [len(pools[budget]) for budget in (4, 3, 1)] == sizes
    assert len(set().union(*pools.values())) == sum(sizes)
