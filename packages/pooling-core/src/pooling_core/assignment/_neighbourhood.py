"""The part of an LP's solution that rounding is likely to change.

Two trips are neighbours if they share a request or a vehicle. Rounding spreads from the
fractional trips along chains of neighbours, and stepping onto a trip that is not taken costs its
reduced cost. The whole trips at the end of the cheapest chains are set free.
"""

import numpy as np

from pooling_core._arrays import Floats, Ints, spans
from pooling_core.assignment._model import EPSILON, RestrictedModel
from pooling_core.assignment.problem import AssignmentProblem

_FREED = 20  # whole trips, and one more for each fractional trip
_LONGEST_CHAIN = 6
_STEP = 0.05  # of a request's typical cost, since a degenerate LP has many steps that cost nothing


def split_by_distance(
    problem: AssignmentProblem, model: RestrictedModel, shares: Floats, scale: float
) -> tuple[Ints, Ints]:
    """The whole trips to keep, and the model's trips that fit beside them."""
    trips, n_requests = model.trips, len(problem.is_offered)
    first, positions = spans(problem.member_first[trips], problem.member_first[trips + 1])
    rows = np.insert(problem.members[positions], first[1:], n_requests + problem.vehicle[trips])
    starts, sizes = first[:-1] + np.arange(len(trips)), np.diff(first) + 1
    duals = np.concatenate(model.duals())
    reduced_cost = problem.cost[trips] - np.add.reduceat(duals[rows], starts)

    is_whole = shares > 1 - EPSILON
    is_fractional = (shares > EPSILON) & ~is_whole
    step = np.where(is_whole, 0, reduced_cost + _STEP * scale)
    distance = np.where(is_fractional, 0, np.inf)
    for _ in range(_LONGEST_CHAIN):
        by_row = np.full(len(duals), np.inf)
        np.minimum.at(by_row, rows, np.repeat(distance, sizes))
        distance = np.minimum(distance, np.minimum.reduceat(by_row[rows], starts) + step)

    whole, is_kept = np.flatnonzero(is_whole), is_whole.copy()
    nearest_first = whole[np.argsort(distance[whole], kind="stable")]
    is_kept[nearest_first[: _FREED + is_fractional.sum()]] = False
    is_taken = np.zeros(len(duals), dtype=bool)
    is_taken[rows[np.repeat(is_kept, sizes)]] = True
    return trips[is_kept], trips[~np.logical_or.reduceat(is_taken[rows], starts)]
