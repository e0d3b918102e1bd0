"""One batch by the RTV graph and an ILP, within a budget of work."""

from dataclasses import dataclass, field, replace
from time import perf_counter

import numpy as np

from pooling_core._arrays import Floats, check_real
from pooling_core._memory import PerThread
from pooling_core.assignment.column_generation import compile_solver
from pooling_core.assignment.problem import LARGEST_COST, AssignmentProblem, Solver
from pooling_core.dispatch._from_graph import Solved, dispatch_of
from pooling_core.dispatch._helper import compiling_beside
from pooling_core.dispatch._price_pruning import solve_pruned
from pooling_core.dispatch._warm_up import tiny_snapshot, warm_up
from pooling_core.dispatch.interface import Dispatch, TripCost
from pooling_core.errors import InputError
from pooling_core.graphs._budget import Budget
from pooling_core.graphs._joining import find_runs, join_stores
from pooling_core.graphs._trip_store import TripStore, new_store
from pooling_core.graphs.rtv import build_rtv_graph, grow_graph
from pooling_core.graphs.rv import (
    RVGraph,
    build_reach_graph,
    build_rv_graph,
    shared_requests,
    tested_edges,
)
from pooling_core.routes.options import GraphOptions
from pooling_core.routes.snapshot import Snapshot


class _LastBatch(PerThread):
    graph: RVGraph | None = None
    prices: Floats | None = None


@dataclass(frozen=True)
class Exact:
    options: GraphOptions
    solver: Solver
    cost: TripCost | None
    penalty: float
    price_pruning: bool
    _last: _LastBatch = field(default_factory=_LastBatch)

    def __post_init__(self) -> None:
        if self.price_pruning and self.cost is not None:
            raise InputError("price_pruning holds only where the cost is delay; leave out cost")
        check_real("penalty", self.penalty, 0, LARGEST_COST)

    def dispatch(self, snapshot: Snapshot, budget: Budget) -> Dispatch:
        """Raises `OverBudgetError`, and has then forgotten the batches before."""
        compile_seconds = warm_up(compile_exact, snapshot.network)
        began, last = perf_counter(), self._last
        is_tested = self.price_pruning or self.options.max_vehicles_per_request
        if is_tested:
            rv_graph = build_rv_graph(snapshot, options=self.options, previous=last.graph)
        else:
            rv_graph = build_reach_graph(snapshot, last.graph, self.options)
        rv_seconds, prices = perf_counter() - began, self._recall_prices(snapshot)
        last.graph = last.prices = None
        if self.price_pruning:
            solved = solve_pruned(rv_graph, self.options, self.solver, self.penalty, prices, budget)
        else:
            solved = self._solve_whole(rv_graph, prices, budget)
        last.graph = rv_graph if is_tested else tested_edges(rv_graph, solved.graph)
        last.prices = solved.assignment.prices
        solved = solved._replace(graph_seconds=rv_seconds + solved.graph_seconds)
        return dispatch_of(solved, began, "rtv", compile_seconds)

    def _solve_whole(self, rv_graph: RVGraph, prices: Floats, budget: Budget) -> Solved:
        began = perf_counter()
        graph = grow_graph(rv_graph, rv_graph.snapshot._batch, self.options, budget)
        graph_seconds = perf_counter() - began
        cost = None if self.cost is None else self.cost(graph)
        problem = AssignmentProblem.from_graph(graph, cost=cost, penalty=self.penalty)
        assignment = self.solver.solve(replace(problem, prices=prices))
        return Solved(graph, problem, assignment, graph_seconds)

    def _recall_prices(self, snapshot: Snapshot) -> Floats:
        prices, last = np.full(len(snapshot.requests), np.nan), self._last
        if last.graph is not None and last.prices is not None:
            rows, earlier_rows = shared_requests(snapshot, last.graph.snapshot)
            prices[rows] = last.prices[earlier_rows]
        return prices


def compile_exact(snapshot: Snapshot) -> None:
    with compiling_beside(_compile_the_rest):
        graph = build_rtv_graph(build_reach_graph(snapshot, None, GraphOptions()))
        AssignmentProblem.from_graph(graph)
    compile_solver()


def _compile_the_rest() -> None:
    """What a run needs after its first trips are grown, the soonest first."""
    parts = [(TripStore._make(map(np.zeros_like, new_store(1, 0, 0))), 1)]
    join_stores(parts, find_runs(parts, np.arange(1)))
    compile_solver()
    tiny_snapshot().network.distance_m(0, 1)
