"""Games of two agents in which one wins what the other loses."""

import numpy as np

from ictourney.runtime.arrays import Bools, Floats

Mix = list[Floats]  # for each agent, [strategy]: the chance that it plays it


def minimax(table: Floats) -> Mix:
    """Solve the game in which the second agent pays the first `table[first's strategy, second's]`."""
    rows = np.arange(table.shape[0])
    columns = np.arange(table.shape[1])
    for _ in range(min(table.shape)):
        rows = rows[undominated(table[np.ix_(rows, columns)])]
        columns = columns[undominated(-table[np.ix_(rows, columns)].T)]
    left = table[np.ix_(rows, columns)]
    has_saddle_point = left.min(axis=1).max() >= left.max(axis=0).min()
    solution = (
        _by_indifference(left) if left.shape == (2, 2) and not has_saddle_point else _by_programme(left)
    )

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


def _by_indifference(table: Floats) -> Mix:
    """Each agent mixes so that its rival's two strategies pay the same. This common case needs no solver."""
    (top_left, top_right), (bottom_left, bottom_right) = table
    first = abs(np.array([bottom_right - bottom_left, top_right - top_left]))
    second = abs(np.array([bottom_right - top_right, bottom_left - top_left]))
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
