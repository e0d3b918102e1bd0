"""The assignment over the whole RTV graph, found without listing the trips that prices rule out.

Give each waiting request an allowance, a little above its price. List only the routes that delay
no waiting request by more than its allowance, and let a request be *bought out* for that amount.
This is a relaxation: taking a rider out of a route saves at least that rider's delay and makes
nobody later, so any assignment has a counterpart here that is no dearer.

A solution that buys nobody out is therefore as good, against the whole graph, as its solver
certifies. Otherwise allowances rise and the graph is grown again. An allowance that reaches the
request's own limit is lifted, so the rounds end.
"""

from dataclasses import replace
from time import perf_counter

import numpy as np

from pooling_core._arrays import Floats, Ints, copy_records
from pooling_core._ticks import TICKS_PER_S, to_ticks
from pooling_core.assignment._prices import Market
from pooling_core.assignment.problem import AssignmentProblem, Solver
from pooling_core.dispatch._from_graph import Solved
from pooling_core.graphs._budget import Budget
from pooling_core.graphs.rtv import grow_graph
from pooling_core.graphs.rv import RVGraph
from pooling_core.routes._batch import Batch
from pooling_core.routes.options import GraphOptions

_MARGIN, _MARGIN_S = 1.2, 60.0  # of an allowance over a price
_NEAR = 0.9  # a price above this share of its allowance would soon be held down by it
_FEW = 0.02  # while more prices than this share are held down, a solve would be wasted


def solve_pruned(
    rv_graph: RVGraph,
    options: GraphOptions,
    solver: Solver,
    penalty: float,
    prices: Floats,
    budget: Budget,
) -> Solved:
    """`prices` has a guess for each request, or NaN."""
    batch, graph_seconds = rv_graph.snapshot._batch, 0.0
    dropoffs = batch.stops[1::2]
    limit_s = (dropoffs["latest"] - dropoffs["ideal"]) / TICKS_PER_S
    has_vehicle = np.zeros(len(prices), dtype=bool)
    has_vehicle[rv_graph._waiting] = np.diff(rv_graph._first) > 0
    known = prices[np.isfinite(prices)]
    allowance_s = _above(np.nan_to_num(prices, nan=np.median(known) if len(known) else 0))
    while True:
        limited, began = np.flatnonzero(has_vehicle & (allowance_s < limit_s)), perf_counter()
        graph = grow_graph(rv_graph, _tightened(batch, limited, allowance_s), options, budget)
        graph_seconds += perf_counter() - began
        problem = AssignmentProblem.from_graph(graph, penalty=penalty)
        problem.is_offered[limited] = True
        relaxed = _with_buyouts(problem, limited, allowance_s)
        if len(limited):
            market = Market(replace(relaxed, prices=prices))
            market.ascend()
            prices = market.best.prices
        held = limited[prices[limited] >= allowance_s[limited]]
        if len(held) <= _FEW * len(limited):
            assignment = solver.solve(replace(relaxed, prices=prices))
            relaxed.objective(assignment.trips)  # any solver may be plugged in, so check its answer
            held = limited[assignment.trips[assignment.trips >= len(graph)] - len(graph)]
            if len(held) == 0:
                return Solved(graph, problem, assignment, graph_seconds)
            prices = prices if assignment.prices is None else assignment.prices
        raised = np.union1d(held, limited[prices[limited] >= _NEAR * allowance_s[limited]])
        allowance_s[raised] = _above(allowance_s[raised])


def _above(prices: Floats) -> Floats:
    return np.ceil(_MARGIN * np.maximum(prices, 0) + _MARGIN_S)


def _tightened(batch: Batch, requests: Ints, allowance_s: Floats) -> Batch:
    stops = copy_records(batch.stops)
    for codes in (2 * requests, 2 * requests + 1):
        latest = stops["ideal"][codes] + to_ticks(allowance_s[requests])
        stops["latest"][codes] = np.minimum(stops["latest"][codes], latest)
    return batch._replace(stops=stops)


def _with_buyouts(problem: AssignmentProblem, requests: Ints, cost: Floats) -> AssignmentProblem:
    """Each buy-out is the one trip of a vehicle of its own, after the real ones."""
    numbers = np.arange(1, len(requests) + 1)
    return replace(
        problem,
        vehicle=np.concatenate([problem.vehicle, problem.vehicle[-1] + numbers], dtype=np.int32),
        member_first=np.concatenate([problem.member_first, problem.member_first[-1] + numbers]),
        members=np.concatenate([problem.members, requests], dtype=np.int32),
        cost=np.concatenate([problem.cost, cost[requests]]),
    )
