"""The assignment model in HiGHS, over a growing subset of the trips."""

import os
import time

import highspy
import numpy as np

from pooling_core._arrays import Bools, Floats, Ints, SmallInts
from pooling_core.assignment._prices import Pricing
from pooling_core.assignment.problem import AssignmentProblem
from pooling_core.errors import SolverError

EPSILON = 1e-6

_STATUS, _BASIS = highspy.HighsModelStatus, highspy.HighsBasisStatus
_NO_SOLUTION = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)
_STOPPED = (_STATUS.kTimeLimit, _STATUS.kSolutionLimit, _STATUS.kIterationLimit)
_FEASIBLE_POINT = 2
_DUAL, _PRIMAL = 1, 4  # values of `simplex_strategy`
_RUINOUS = 20

if hasattr(os, "register_at_fork"):
    # A child would wait for ever on the threads of HiGHS's pool, which a fork does not copy.
    os.register_at_fork(before=lambda: highspy.Highs.resetGlobalScheduler(True))


class RestrictedModel:
    """A row for each offered request, and one for each vehicle that has a trip here.

    A request's row is an equation, so a price can be taken off its trips' costs and added to the
    objective as a constant. The dual simplex method then starts at those prices instead of at 0.
    The compact form (eq. 2.7) has no column for leaving a request unserved: that row is an
    inequality, and its price has to start at the penalty.

    The `kept` trips are already chosen. Their cost is counted, and their requests have no rows.
    """

    def __init__(
        self,
        problem: AssignmentProblem,
        prices: Floats,
        kept: Ints,
        *,
        compact: bool,
        deadline: float,
    ) -> None:
        self._problem, self._deadline, self.kept = problem, deadline, kept
        is_open = problem.is_offered.copy()
        is_open[problem.requests_in(kept)] = False
        self._requests, self._request_row = np.flatnonzero(is_open), np.cumsum(is_open) - 1
        self._vehicle_row = np.full(int(problem.vehicle[-1]) + 1, -1)
        is_optional = is_open & ~problem.is_accepted
        self._shift = np.where(is_optional & compact, problem.penalty, prices)
        self.trips: Ints = np.empty(0, dtype=np.int64)
        self.has_trip: Bools = np.zeros(len(problem.cost), dtype=bool)

        # HiGHS shares one thread pool in a process, and fails if its size is set a second time.
        self._highs = highspy.Highs()
        self._set(output_flag=False, presolve="off", parallel="off", simplex_scale_strategy=0)
        offset = self._shift[self._requests].sum() + problem.cost[kept].sum()
        self._highs.changeObjectiveOffset(float(offset))
        self._add_rows(np.where(is_optional & compact, -np.inf, 1.0)[self._requests])
        self._unserved = np.flatnonzero(is_open & (problem.is_accepted | (not compact)))
        ruinous = _RUINOUS * (problem.penalty + np.abs(problem.cost).max())
        penalties = np.where(problem.is_accepted, ruinous, problem.penalty)
        self._add_columns(
            (penalties - self._shift)[self._unserved],
            np.arange(len(self._unserved)),
            self._request_row[self._unserved],
        )
        self.allow_stranding(False)

    def allow_stranding(self, is_allowed: bool) -> None:
        """Let accepted requests go unserved at a ruinous cost.

        An LP that would be infeasible then has duals, which point to the trips that it lacks.
        """
        columns = np.flatnonzero(self._problem.is_accepted[self._unserved])
        highs = np.full(len(columns), np.inf if is_allowed else 0.0)
        self._highs.changeColsBounds(len(columns), columns, np.zeros(len(columns)), highs)

    def add(self, trips: Ints) -> None:
        problem = self._problem
        vehicles = problem.vehicle[trips]
        new = np.flatnonzero(np.bincount(vehicles[self._vehicle_row[vehicles] < 0]))
        self._vehicle_row[new] = self._highs.getNumRow() + np.arange(len(new))
        self._add_rows(np.full(len(new), -np.inf))
        first, rows = problem._rows_of(trips, self._request_row, self._vehicle_row)
        shifts = self._shift.take(problem.requests_in(trips))
        costs = problem.cost[trips] - np.add.reduceat(shifts, first[:-1] - np.arange(len(trips)))
        self._add_columns(costs, first[:-1], rows)
        self.trips = np.concatenate([self.trips, trips])
        self.has_trip[trips] = True
        if len(self.trips) == len(trips):
            self._start_from_best_trips(vehicles, costs)
        else:  # the last solution is still feasible, so the primal method can go on from it
            self._set(simplex_strategy=_PRIMAL)

    def bound(self, columns: Ints, low: float, high: float = np.inf) -> None:
        """Set the bounds of the trips at these places in `trips`."""
        lows, highs = np.full(len(columns), float(low)), np.full(len(columns), float(high))
        self._highs.changeColsBounds(len(columns), columns + len(self._unserved), lows, highs)

    def relax(self) -> float:
        """Solve the LP, and return its value: infinite if it is infeasible or time ran out."""
        if self._run() != _STATUS.kOptimal:
            return np.inf
        return float(self._highs.getObjectiveValue())

    def values(self) -> Floats:
        return np.array(self._highs.getSolution().col_value[len(self._unserved) :])

    def chosen(self, values: Floats) -> Ints:
        """The trips of a whole solution, with the kept ones."""
        return np.concatenate([self.trips[values > 0.5], self.kept])

    def duals(self) -> tuple[Floats, Floats]:
        """The LP's price of each request, and its (negative) value of each vehicle."""
        by_row = np.array(self._highs.getSolution().row_dual)
        prices = self._shift.copy()
        prices[self._requests] += by_row[: len(self._requests)]
        return prices, np.where(self._vehicle_row >= 0, by_row[self._vehicle_row], 0.0)

    def entering(self, pricing: Pricing, vehicle_values: Floats) -> Ints:
        """Each vehicle's best trip, where the LP lacks it and it has a negative reduced cost."""
        trips = pricing.best_trip[pricing.best_cost < vehicle_values - EPSILON]
        trips = trips[trips >= 0]
        return trips[~self.has_trip[trips]]

    def solve_whole(
        self, start: Ints, allowed_gap: float, max_nodes: int | None
    ) -> tuple[Ints, float]:
        """Solve in whole trips from a valid start. Returns the trips, and this model's bound."""
        columns = np.arange(self._highs.getNumCol())
        self._highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
        self._set(presolve="on", mip_rel_gap=0.0, mip_abs_gap=max(allowed_gap, 1e-7))
        if max_nodes is not None:
            self._set(mip_max_nodes=int(max_nodes), mip_heuristic_run_feasibility_jump=False)
        is_unserved = ~np.isin(self._unserved, self._problem.requests_in(start))
        values = np.concatenate([is_unserved, np.isin(self.trips, start)]).astype(np.float64)
        self._highs.setSolution(len(columns), columns, values)
        if self._run() in _NO_SOLUTION:
            raise SolverError("HiGHS found no assignment, although the current plans are one")
        info = self._highs.getInfo()
        if info.primal_solution_status != _FEASIBLE_POINT:
            return start, -np.inf
        return self.chosen(self.values()), float(info.mip_dual_bound)

    def _run(self) -> object:
        if self._deadline < np.inf:  # HiGHS's limit counts all of this object's runs
            left_s = max(self._deadline - time.perf_counter(), 0.0)
            self._set(time_limit=self._highs.getRunTime() + left_s)
        self._highs.run()
        self._set(simplex_strategy=_DUAL)
        status = self._highs.getModelStatus()
        if status not in (_STATUS.kOptimal, *_NO_SOLUTION, *_STOPPED):
            raise SolverError(f"HiGHS ended with: {self._highs.modelStatusToString(status)}")
        return status

    def _set(self, **options: object) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def _start_from_best_trips(self, vehicles: SmallInts, costs: Floats) -> None:
        """Each vehicle's best trip gives a dual feasible basis, so only conflicts need pivots."""
        gaining = np.flatnonzero(costs < 0)
        order = gaining[np.lexsort((costs[gaining], vehicles[gaining]))]
        best = order[np.diff(vehicles[order], prepend=-1) > 0]
        columns = np.full(self._highs.getNumCol(), _BASIS.kLower, dtype=object)
        rows = np.full(self._highs.getNumRow(), _BASIS.kBasic, dtype=object)
        columns[len(self._unserved) + best] = _BASIS.kBasic
        rows[self._vehicle_row[vehicles[best]]] = _BASIS.kUpper
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status = columns.tolist(), rows.tolist()
        basis.valid, basis.alien = True, False
        self._highs.setBasis(basis)

    def _add_rows(self, lower: Floats) -> None:
        none = np.empty(0, dtype=np.int32)
        self._highs.addRows(len(lower), lower, np.ones(len(lower)), 0, none, none, np.empty(0))

    def _add_columns(self, costs: Floats, first: Ints, rows: Ints) -> None:
        # The rows already hold each column to 1, and a bound would take part of their duals.
        low, high = np.zeros(len(costs)), np.full(len(costs), np.inf)
        self._highs.addCols(
            len(costs), costs, low, high, len(rows), first, rows, np.ones(len(rows))
        )
