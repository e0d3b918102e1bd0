"""The fast solver.

1. Cheap ascent finds nearly optimal request prices, and with them a lower bound.
2. Chains of exchanges turn the vehicles' choices at those prices into a solution, and the bound is
   raised toward it. Most large batches end here. While dear prices are unsettled, the LP
   comes first.
3. An LP over each request's few best trips is solved, and gains the trips that its duals favour.
   Chains make its solution whole.
4. If that ends far from the bound, a dive fixes the LP's fractional trips one after another; in a
   large batch, only if no chains gave a solution. If it is still far, a small MIP re-decides the
   trips on which the LP and the best solution disagree. A large batch that then serves a rider
   fewer than the LP gets longer chains, which win back nearly as many as a dive, in less time.
5. With `exact`, a MIP over every trip whose slack is within the gap closes it.

The current plans are the first solution, and only a valid and cheaper one replaces it.
"""

import time
from dataclasses import dataclass

import numpy as np

from pooling_core._arrays import Bools, Ints, check_count, check_real
from pooling_core.assignment._chains import QUICK, Effort, round_by_chains
from pooling_core.assignment._diving import NO_TRIPS, Diver
from pooling_core.assignment._model import EPSILON, RestrictedModel
from pooling_core.assignment._prices import Market
from pooling_core.assignment.problem import Assignment, AssignmentProblem

_CORE = 11  # trips a request, in the first LP
_NEAR, _WIDE = 12, 64  # trips a request, for chains
_FAR_OFF = 3  # times the tolerance; nearer than this, a dive or a MIP seldom does better
_CLOSE = 0.25  # times the tolerance; a bound this near is worth no more work
_LONG_SEARCHES, _LARGE_OUTLAYS = (6_000_000, 60_000_000), (0.8, 3, np.inf)  # steps for all requests
_FEW_REQUESTS, _MANY_REQUESTS, _MIP_TRIPS = 100, 300, 500


@dataclass(frozen=True, kw_only=True)
class ColumnGenerationSolver:
    """Solves a batch to a certified gap.

    Attributes:
        exact: Close the gap to zero, however long it takes.
        tolerance: Work stops once the gap is within this share of the objective.
        compact: Use eq. 2.7 in the LP, instead of eq. 2.2.
        max_lp_solves, max_mip_nodes: Limits on work in steps 3 and 4, so runs repeat.
        time_limit_s: A limit on wall time, for live use. Runs that reach it do not repeat.
    """

    exact: bool = False
    tolerance: float = 0.002
    compact: bool = False
    max_lp_solves: int = 1000
    max_mip_nodes: int = 20
    time_limit_s: float | None = None

    def __post_init__(self) -> None:
        check_real("tolerance", self.tolerance, 0, 1)
        check_count("max_lp_solves", self.max_lp_solves, 0)
        check_count("max_mip_nodes", self.max_mip_nodes, 0)
        if self.time_limit_s is not None:
            check_real("time_limit_s", self.time_limit_s, 0, np.inf)

    def solve(self, problem: AssignmentProblem) -> Assignment:
        if not problem.is_offered.any():
            return Assignment(trips=problem.current, objective=0.0, lower_bound=0.0)
        return _Run(self, problem).solve()


def compile_solver() -> None:
    """Run every kernel once, on one vehicle with one request."""
    problem = AssignmentProblem(
        vehicle=np.zeros(2, dtype=np.int32),
        member_first=np.array([0, 0, 1], dtype=np.int64),
        members=np.zeros(1, dtype=np.int32),
        cost=np.array([0.0, 1.0]),
        penalty=2.0,
        is_accepted=np.array([False]),
        is_offered=np.array([True]),
        current=NO_TRIPS,
    )
    run = _Run(ColumnGenerationSolver(), problem)
    run.market.approach(run.objective, run.objective, run.exchange(NO_TRIPS, _NEAR, NO_TRIPS))


class _Run:
    """The state of one solve."""

    def __init__(self, options: ColumnGenerationSolver, problem: AssignmentProblem) -> None:
        self.options, self.problem = options, problem
        self.n_requests = int(problem.is_offered.sum())
        limit_s = np.inf if options.time_limit_s is None else options.time_limit_s
        self.deadline = time.perf_counter() + limit_s
        self.trips, self.objective = problem.current, problem.objective(problem.current)
        self.market = Market(problem)
        self.market.ascend()
        self.allowed_gap = EPSILON
        if not options.exact:
            picked = self.market.best.best_trip
            size = max(abs(self.market.bound), np.abs(problem.cost[picked[picked >= 0]]).sum())
            self.allowed_gap += options.tolerance * size
        self.diver = Diver(problem, self.market, self.allowed_gap, options.max_lp_solves)

    def solve(self) -> Assignment:
        # A small LP costs little, and in a small fleet the tolerance can be a whole rider.
        factor = 0 if self.n_requests <= _FEW_REQUESTS else 1
        is_lp_first = factor and self.deadline == np.inf and self.market.is_bidding()
        if self.is_open() and not is_lp_first:
            self.solve_without_lp()
        if self.is_open(factor):
            model = self.feasible_model(self.market.shortlist(self.market.best, _CORE))
            if (value := self.generate_columns(model)) < np.inf and self.is_open(factor):
                self.round(model, value)
        if is_lp_first and self.trips is self.problem.current and self.is_open():
            self.solve_without_lp()
        bound = self.close_gap() if self.options.exact and self.is_open() else self.market.bound
        return Assignment(
            trips=np.sort(self.trips),
            objective=self.objective,
            lower_bound=min(bound, self.objective),
            prices=np.where(self.problem.is_offered, self.market.best.prices, np.nan),
        )

    def is_open(self, factor: float = 1) -> bool:
        is_wide = self.objective - self.market.bound > max(factor * self.allowed_gap, EPSILON)
        return bool(is_wide) and time.perf_counter() < self.deadline

    def consider(self, trips: Ints | None) -> None:
        if trips is None or self.diver.stranded(trips).any():
            return
        objective = self.problem.objective(trips)
        if objective < self.objective - EPSILON:
            self.trips, self.objective = trips, objective

    def solve_without_lp(self) -> None:
        start, before = self.market.uncontested(), self.objective
        listed = self.exchange(start, _NEAR, self.trips)
        if self.objective < before and self.is_open(_CLOSE):
            enough = self.objective - _CLOSE * self.allowed_gap
            self.market.approach(self.objective, enough, listed)

    def exchange(self, start: Ints, length: int, others: Ints, effort: Effort = QUICK) -> Ints:
        """Run chains among `others` and the `length` best trips of each request. Returns those."""
        is_listed = self.market.shortlist(self.market.best, length)
        is_listed[start] = is_listed[others] = True
        listed = np.flatnonzero(is_listed)
        self.consider(round_by_chains(self.problem, self.market, listed, start, effort))
        return listed

    def new_model(self, trips: Ints, kept: Ints = NO_TRIPS) -> RestrictedModel:
        prices, compact = self.market.best.prices, self.options.compact
        model = RestrictedModel(self.problem, prices, kept, compact=compact, deadline=self.deadline)
        model.add(trips)
        return model

    def feasible_model(self, is_listed: Bools) -> RestrictedModel:
        """A model of the marked trips and of the best solution's."""
        is_listed[self.trips] = True
        return self.new_model(np.flatnonzero(is_listed))

    def generate_columns(self, model: RestrictedModel) -> float:
        """Grow the LP until its value is close to the bound. Returns that value."""
        while (value := self.diver.relax(model)) < np.inf:
            if value - self.market.bound <= _CLOSE * self.allowed_gap:
                break
            prices, vehicle_values = model.duals()
            # A small LP's duals overshoot. A point on the way to them often bounds better.
            between = self.market.offer(0.7 * self.market.best.prices + 0.3 * prices)
            entering = model.entering(self.market.offer(prices), vehicle_values)
            if len(entering) == 0 or value - self.market.bound <= _CLOSE * self.allowed_gap:
                break
            near = self.market.shortlist(between, 2) & ~model.has_trip
            near[entering] = True
            model.add(np.flatnonzero(near))
        return value

    def round(self, model: RestrictedModel, value: float) -> None:
        """From the LP's solution to a whole one."""
        shares = model.values()
        taken_whole = model.trips[shares > 1 - EPSILON]
        if len(taken_whole) == (shares > EPSILON).sum():
            self.consider(taken_whole)
            return
        # Trips that are each more than half taken cannot conflict.
        self.exchange(model.trips[shares > 0.5 + EPSILON], _NEAR, model.trips)
        if self.is_open(_FAR_OFF):
            self.exchange(self.trips, _WIDE, model.trips)
        is_solved = self.trips is not self.problem.current
        skips_dive = is_solved and self.n_requests > _MANY_REQUESTS
        served = float(shares @ np.diff(self.problem.member_first)[model.trips])
        if self.is_open(_FAR_OFF) and not skips_dive:
            self.consider(self.diver.dive_safely(model, value))
        if self.is_open(_FAR_OFF) and self.options.max_mip_nodes:
            self.polish(model.trips, np.intersect1d(taken_whole, self.trips))
        if skips_dive:
            self.win_back(served, model.trips)

    def win_back(self, served: float, trips: Ints) -> None:
        """Search much longer for chains while the LP serves a whole rider more."""
        for steps in _LONG_SEARCHES:
            is_short = len(self.problem.requests_in(self.trips)) + 1 <= served + EPSILON
            if is_short and self.is_open(_FAR_OFF):
                effort = Effort(_LARGE_OUTLAYS, steps // self.n_requests)
                self.exchange(self.trips, _NEAR, trips, effort)

    def polish(self, trips: Ints, kept: Ints) -> None:
        """Solve a MIP over the most promising of the trips that fit beside the kept ones."""
        problem, market = self.problem, self.market
        prices = market.best.prices.copy()
        prices[problem.requests_in(kept)] = -np.inf
        slack = market.price(prices).net_cost[trips] - market.best.best_cost[problem.vehicle[trips]]
        fits = np.isfinite(slack) & ~np.isin(problem.vehicle[trips], problem.vehicle[kept])
        promising = trips[fits][np.argsort(slack[fits], kind="stable")[:_MIP_TRIPS]]
        if len(promising) == 0:
            return
        model = self.new_model(np.union1d(promising, np.setdiff1d(self.trips, kept)), kept)
        self.consider(
            model.solve_whole(self.trips, self.allowed_gap, self.options.max_mip_nodes)[0]
        )

    def close_gap(self) -> float:
        """Solve over every trip that a cheaper solution could hold. Returns the new bound."""
        market = self.market
        is_useful = market.slack(market.best) <= self.objective - market.bound + EPSILON
        is_useful &= np.diff(self.problem.member_first) > 0
        model = self.feasible_model(is_useful)
        trips, bound = model.solve_whole(self.trips, 0.0, None)
        self.consider(trips)
        return max(bound, market.bound)
