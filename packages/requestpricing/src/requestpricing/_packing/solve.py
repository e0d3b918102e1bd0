"""Solves a packing in three steps, since HiGHS is slow on the whole model.

1. The relaxation is solved by column generation. Its row prices bound the optimum, and say how
   much of that bound each column would lose.
2. A dive fixes the relaxation's largest fractions one round at a time, which gives a solution.
   Swapping single columns in improves it.
3. If that is not within the gap, PuLP and HiGHS solve the integer program: first on the columns
   that lose least, and last on all those that could be part of a better solution. The
   first program that uses up its branch-and-bound nodes ends the search.
"""

import time

import numpy as np

from requestpricing._packing.integer import solve_integer
from requestpricing._packing.model import (
    TOLERANCE,
    Limits,
    Packing,
    Solution,
)
from requestpricing._packing.relaxation import Relaxation
from requestpricing._packing.swaps import improve_by_swaps


def solve_packing(model: Packing, limits: Limits) -> Solution:
    if not (model.profit > 0).any():
        return Solution(np.empty(0, dtype=np.int64), 0.0, 0.0)
    # HiGHS's tolerances are absolute, so money is counted in units of the best column.
    unit = float(model.profit.max())
    scaled = Packing(model.profit / unit, model.usage, model.excess_cost / unit)
    best = _solve_scaled(scaled, limits)
    value = model.value(best.columns)
    return Solution(np.sort(best.columns), value, max(value, best.bound * unit), best.limit_hit)


def _solve_scaled(model: Packing, limits: Limits) -> Solution:
    relaxation = Relaxation(model)
    prices = relaxation.solve()
    loss = model.usage.T @ prices - model.profit
    relaxed_bound = float(prices.sum() - loss[loss < 0].sum())
    columns = improve_by_swaps(model, relaxation.dive())
    best = Solution(columns, model.value(columns), relaxed_bound)
    if best.value < 0:
        best = Solution(columns[:0], 0.0, relaxed_bound)

    order = np.argsort(loss, kind="stable")
    size, limit_hit = len(prices), None if limits.max_nodes else "max_nodes"
    while best.bound - best.value > limits.relative_gap * best.value + TOLERANCE:
        if limit_hit or time.monotonic() >= limits.deadline:
            return best._replace(limit_hit=limit_hit or "time_limit_s")
        useful = int((loss <= relaxed_bound - best.value + TOLERANCE).sum())
        tried = np.union1d(order[: min(size, useful)], best.columns)
        found = solve_integer(model, tried, limits)
        bound_of_rest = relaxed_bound - loss[order[size]] if size < useful else best.value
        bound = min(best.bound, max(found.bound, bound_of_rest))
        best = (found if found.value > best.value else best)._replace(bound=bound, limit_hit=None)
        limit_hit = found.limit_hit
        if size >= useful and not limit_hit:
            break
        size *= 4
    return best
