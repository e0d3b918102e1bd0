"""Local search on a packing."""

import numpy as np

from requestpricing._checks import Ints
from requestpricing._packing.model import TOLERANCE, Packing, rows_of


def improve_by_swaps(model: Packing, columns: Ints) -> Ints:
    """While it pays, bring in a column and drop those that share a hard row with it."""
    usage, is_hard = model.usage, np.isinf(model.excess_cost)
    hard, soft_cost = usage[is_hard], np.where(is_hard, 0.0, model.excess_cost)
    while True:
        ousted = (hard[:, columns].T @ hard > 0).astype(np.float64).tocsc()
        change = (usage - usage[:, columns] @ ousted).tocoo()
        excess = usage[:, columns].sum(axis=1)[change.row] - 1.0
        added_excess = np.maximum(excess + change.data, 0.0) - np.maximum(excess, 0.0)
        charge = np.bincount(change.col, soft_cost[change.row] * added_excess, len(model.profit))
        gain = model.profit - model.profit[columns] @ ousted - charge
        gaining = np.flatnonzero(gain > TOLERANCE)
        if len(gaining) == 0:
            return columns
        # Swaps that touch no common row keep their gains when made together.
        touched, chosen = set[int](), set(columns.tolist())
        for column in gaining[np.argsort(-gain[gaining], kind="stable")].tolist():
            leaving = columns[rows_of(ousted, column)].tolist()
            rows = {row for moved in (column, *leaving) for row in rows_of(usage, moved)}
            if touched.isdisjoint(rows):
                touched |= rows
                chosen = chosen.difference(leaving) | {column}
        columns = np.array(sorted(chosen), dtype=np.int64)
