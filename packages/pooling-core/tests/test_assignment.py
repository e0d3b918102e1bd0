from dataclasses import replace

import brute_force
import numpy as np
import pulp
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from worlds import random_snapshot, seeds

from pooling_core import (
    AssignmentProblem,
    ColumnGenerationSolver,
    GraphOptions,
    InputError,
    PulpSolver,
    SolverError,
    build_rtv_graph,
    build_rv_graph,
)
from pooling_core.assignment import column_generation
from pooling_core.assignment._chains import Effort

EXACT_SOLVERS = [
    PulpSolver(compact=False),
    PulpSolver(compact=True),
    ColumnGenerationSolver(exact=True),
    ColumnGenerationSolver(exact=True, compact=True),
    ColumnGenerationSolver(exact=True, max_lp_solves=0),
]
penalties = st.sampled_from([0, 60, 10_000])


def graph_of(seed, **sizes):
    options = GraphOptions(max_trip_size=3, threads=1)
    return build_rtv_graph(build_rv_graph(random_snapshot(seed, **sizes)), options=options)


def hard_problem(seed, penalty):
    """Costs with no structure, of both signs, leave the LP fractional far more often."""
    graph = graph_of(seed, vehicles=5, earlier=6, new=7)
    cost = np.random.default_rng(seed).normal(0, 50, len(graph)) + graph.delay_s / 4
    return AssignmentProblem.from_graph(graph, cost=cost, penalty=penalty)


@settings(max_examples=40)
@given(seeds, penalties)
def test_every_exact_solver_equals_a_brute_force(seed, penalty):
    graph = graph_of(seed, vehicles=3)
    problem = AssignmentProblem.from_graph(graph, penalty=penalty)
    expected = brute_force.least_objective(graph, penalty)
    for solver in EXACT_SOLVERS:
        assignment = solver.solve(problem)
        assert problem.objective(assignment.trips) == assignment.objective == expected
        assert assignment.gap == pytest.approx(0, abs=1e-4)


@settings(max_examples=25)
@given(seeds, penalties)
def test_both_ilps_and_the_fast_solver_at_zero_gap_agree(seed, penalty):
    problem = hard_problem(seed, penalty)
    assignments = [solver.solve(problem) for solver in EXACT_SOLVERS]
    for assignment in assignments:
        assert problem.objective(assignment.trips) == pytest.approx(assignments[0].objective)
        assert assignment.gap == pytest.approx(0, abs=1e-4)


@settings(max_examples=25)
@given(seeds, penalties)
def test_any_early_end_is_valid_and_its_gap_encloses_the_optimum(seed, penalty):
    problem = hard_problem(seed, penalty)
    optimum = PulpSolver().solve(problem).objective
    misleading = np.random.default_rng(seed).normal(0, 1e5, len(problem.is_offered))
    for limits in (
        {},
        {"compact": True},
        {"max_lp_solves": 0},
        {"max_lp_solves": 2, "max_mip_nodes": 0},
        {"time_limit_s": 0},
        {"time_limit_s": 0, "exact": True},
    ):
        for prices in (None, misleading):
            assignment = ColumnGenerationSolver(**limits).solve(replace(problem, prices=prices))
            assert problem.objective(assignment.trips) == assignment.objective
            assert assignment.lower_bound - 1e-6 <= optimum <= assignment.objective + 1e-6


def test_chains_alone_nearly_always_find_the_optimum():
    no_lp = ColumnGenerationSolver(tolerance=0, max_lp_solves=0, max_mip_nodes=0)
    problems = [hard_problem(seed, 10_000) for seed in range(40)]
    excess = [no_lp.solve(each).objective - PulpSolver().solve(each).objective for each in problems]
    assert min(excess) > -1e-6
    assert np.mean(np.array(excess) < 1e-6) >= 0.9


def test_a_large_batch_whose_lp_comes_first_is_still_solved_when_no_lp_is_allowed(monkeypatch):
    problem = hard_problem(3, 10_000)
    no_lp = ColumnGenerationSolver(max_lp_solves=0)
    by_chains = no_lp.solve(problem).objective
    monkeypatch.setattr(column_generation, "_FEW_REQUESTS", 0)
    monkeypatch.setattr(column_generation.Market, "is_bidding", lambda _: True)
    assert no_lp.solve(problem).objective == by_chains < problem.objective(problem.current)


def test_longer_chains_win_back_a_rider_whom_quick_ones_lose(monkeypatch):
    for name in ("_FEW_REQUESTS", "_MANY_REQUESTS"):
        monkeypatch.setattr(column_generation, name, 0)
    monkeypatch.setattr(column_generation._Run.exchange, "__defaults__", (Effort((np.inf,), 1),))
    solver = ColumnGenerationSolver(max_mip_nodes=0)
    problems = [hard_problem(seed, 10_000) for seed in range(150)]

    def served():
        return np.array([len(each.requests_in(solver.solve(each).trips)) for each in problems])

    with_them = served()
    monkeypatch.setattr(column_generation, "_LONG_SEARCHES", ())
    gain = with_them - served()
    assert gain.min() == 0 < gain.max()


@settings(max_examples=25)
@given(seeds, st.sampled_from([1, 3, 64]))
def test_a_shortlist_holds_each_requests_trips_of_least_slack(seed, length):
    problem = hard_problem(seed, 10_000)
    assume(problem.is_offered.any())
    market = column_generation.Market(problem)
    ranked = np.argsort(market.slack(market.best).astype(np.float32), kind="stable")
    riders, expected = np.split(problem.members, problem.member_first[1:-1]), set()
    for request in np.flatnonzero(problem.is_offered):
        expected.update([trip for trip in ranked if request in riders[trip]][:length])
    assert set(np.flatnonzero(market.shortlist(market.best, length))) == expected


def test_a_backend_that_stops_at_once_leaves_a_valid_plan():
    problem = hard_problem(1, 10_000)
    assignment = PulpSolver(backend=pulp.HiGHS(msg=False, timeLimit=1e-9)).solve(problem)
    assert problem.objective(assignment.trips) <= problem.objective(problem.current)
    assert assignment.lower_bound <= PulpSolver().solve(problem).objective


def test_what_is_not_an_assignment_is_refused():
    problem = next(p for seed in range(50) if len((p := hard_problem(seed, 60)).current))
    with pytest.raises(SolverError, match="drops an accepted request"):
        problem.objective([])
    with pytest.raises(SolverError, match="twice"):
        problem.objective([*problem.current, problem.current[0]])


def test_bad_costs_and_settings_are_named():
    with pytest.raises(InputError, match=r"cost\[0\] is nan"):
        AssignmentProblem.from_graph(graph_of(0), cost=np.nan)
    with pytest.raises(InputError, match="tolerance is -1"):
        ColumnGenerationSolver(tolerance=-1)
    with pytest.raises(InputError, match="max_trip_size is 0"):
        GraphOptions(max_trip_size=0)
