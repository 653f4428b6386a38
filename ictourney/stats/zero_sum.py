"""Games of two agents in which one wins what the other loses."""

from itertools import combinations, product

import numpy as np

from ictourney.support.arrays import Bools, Floats, Ints

Mix = list[Floats]  # for each agent, [strategy]: the chance that it plays it

_SMALL_GAME = 16  # cells


def minimax(table: Floats) -> Mix:
    """Solve the game in which the second agent pays the first `table[first's strategy, second's]`."""
    rows, columns = _never_dominated(table)
    solution = _solution(table[rows][:, columns])
    first = np.zeros(table.shape[0])
    second = np.zeros(table.shape[1])
    first[rows] = solution[0]
    second[columns] = solution[1]
    return [tidied(first), tidied(second)]


def undominated(table: Floats) -> Bools:
    """`[row]`: whether no other row is larger in every column."""
    least_lead = (table[None] - table[:, None]).min(axis=2)  # [row, other row]
    return np.asarray(least_lead.max(axis=1) <= 0)


def tidied(chances: Floats) -> Floats:
    """Without the tiny chances that a solver leaves behind."""
    kept = np.where(chances > 1e-5, chances, 0)
    return np.asarray(kept / kept.sum())


def _never_dominated(table: Floats) -> tuple[Ints, Ints]:
    """The rows and the columns that are left when dominated ones are struck out again and again."""
    rows = np.arange(table.shape[0])
    columns = np.arange(table.shape[1])
    while True:
        rows = rows[undominated(table[rows][:, columns])]
        is_kept = undominated(-table[rows][:, columns].T)
        if is_kept.all():
            return rows, columns
        columns = columns[is_kept]


def _solution(table: Floats) -> Mix:
    """In a small game each agent nearly always mixes two strategies, and that needs no slow solver."""
    if 1 in table.shape:  # the other agent's strategies all tie, or some would have been struck out
        return [np.eye(size)[0] for size in table.shape]
    if table.size <= _SMALL_GAME:
        pairs = [combinations(range(size), 2) for size in table.shape]
        for rows, columns in product(*pairs):
            first, second = _by_indifference(table, list(rows), list(columns))
            most_for_first = (table @ second).max()
            least_for_first = (first @ table).min()
            if most_for_first - least_for_first <= 1e-12 * np.ptp(table):  # neither can do better
                return [first, second]
    return _by_programme(table)


def _by_indifference(table: Floats, rows: list[int], columns: list[int]) -> Mix:
    """Each agent mixes two strategies, so that its rival's two pay the same if that can be done."""
    (top_left, top_right), (bottom_left, bottom_right) = table[rows][:, columns]
    first = np.zeros(table.shape[0])
    second = np.zeros(table.shape[1])
    first[rows] = abs(bottom_right - bottom_left), abs(top_right - top_left)
    second[columns] = abs(bottom_right - top_right), abs(bottom_left - top_left)
    with np.errstate(invalid="ignore"):  # ties give NaN, which is no solution
        return [first / first.sum(), second / second.sum()]


def _by_programme(table: Floats) -> Mix:
    """The linear programme of von Neumann: find the mix whose worst payoff is largest.

    The unknowns are the first agent's chances, and then that payoff. The duals are the second's chances.
    """
    from scipy.optimize import linprog  # slow to import, and seldom needed

    rows, columns = table.shape
    solved = linprog(
        c=np.r_[np.zeros(rows), -1],
        A_ub=np.c_[-table.T, np.ones(columns)],
        b_ub=np.zeros(columns),
        A_eq=np.r_[np.ones(rows), 0][None],
        b_eq=[1],
        bounds=[(0, None)] * rows + [(None, None)],
    )
    return [np.asarray(solved.x)[:-1], -np.asarray(solved.ineqlin.marginals)]
