from ictourney import Action, Strategy, View


class DegreeDiscount(Strategy):
    """Start from people with many friends, but few friends in common.

    The heuristic of Chen, Wang and Yang (2009), with each edge's own probability in place of a common one.
    """

    def choose(self, view: View) -> Action:
        seeds: list[str] = []

        def worth(node: str) -> float:
            told = sum(view.probability(seed, node) for seed in seeds)
            return (1 - told) * (1 + audience[node] - sum(view.probability(node, seed) for seed in seeds))

        audience = {
            node: sum(view.probability(node, friend) for friend in view.graph[node]) for node in view.pool
        }
        for _ in range(view.budget):
            seeds.append(max((node for node in view.pool if node not in seeds), key=worth))
        return seeds
