import threading
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from networks import crowded_stop, random_trip, three_lines

from transit_sota import (
    BoundsWarning,
    InputError,
    LimitError,
    LineTables,
    Network,
    SolverSettings,
    expected_steps,
    let_path,
    solve,
    solve_reference,
)

SWITCHES = ("prune_infeasible", "dominance", "drop_unwanted", "track_wanted")
EVERY_CHOICE = [
    SolverSettings(**dict(zip(SWITCHES, flags, strict=True)))
    for flags in product([True, False], repeat=4)
]
BUDGET = 12
seeds = st.integers(0, 2**32)
trips = st.one_of(seeds.map(random_trip), seeds.map(lambda seed: (crowded_stop(seed, 4), "A", "B")))
bounds_expected = pytest.mark.filterwarnings("ignore::transit_sota.BoundsWarning")


@settings(max_examples=60)
@given(trips)
def test_every_pruning_preserves_optimality(trip):
    expected = pytest.approx(solve_reference(*trip, BUDGET), abs=1e-12)
    for choice in EVERY_CHOICE:
        solution = solve(*trip, BUDGET, settings=choice)
        assert solution.exact
        assert solution.on_time == expected, choice


@given(seeds)
def test_pruning_agrees_with_all_subsets_of_many_lines(seed):
    for trip in (crowded_stop(seed, 9), "A", "B"), random_trip(seed, lines=7):
        plain = solve(*trip, BUDGET, settings=SolverSettings.plain())
        assert solve(*trip, BUDGET).on_time == pytest.approx(plain.on_time, abs=1e-12)


@settings(max_examples=50)
@given(trips)
def test_more_time_never_hurts(trip):
    # Asked of the policy, since `on_time` is made monotone to remove rounding noise.
    solution = solve(*trip, BUDGET)
    chances = [solution.policy.decide(trip[1], t).probability for t in range(BUDGET + 1)]
    assert np.diff(chances).min() >= -1e-12
    assert chances == pytest.approx(solution.on_time, abs=1e-12)
    assert solve(*trip, 7).on_time == pytest.approx(chances[:8], abs=1e-12)


@given(trips)
def test_another_line_never_hurts(trip):
    network, *ends = trip
    fewer = Network(network.lines[1:], walks=network.walks)
    assert (solve(*trip, BUDGET).on_time >= solve(fewer, *ends, BUDGET).on_time - 1e-12).all()


@bounds_expected
@given(trips, st.sampled_from([0, 12]))
def test_the_policy_is_never_worse_than_let(trip, max_tracked):
    solution = solve(*trip, BUDGET, settings=SolverSettings(max_tracked=max_tracked))
    assert (solution.on_time >= let_path(*trip, BUDGET).on_time - 1e-12).all()


@bounds_expected
@given(seeds, st.integers(0, 3), st.sampled_from([0, 300, 10**9]), st.booleans())
def test_the_bounds_enclose_the_exact_value(seed, max_tracked, max_work, track_wanted):
    limited = SolverSettings(max_tracked=max_tracked, max_work=max_work, track_wanted=track_wanted)
    for trip in (crowded_stop(seed, 8), "A", "B"), random_trip(seed, lines=7):
        exact = solve(*trip, BUDGET, settings=SolverSettings.plain()).on_time
        bounds = solve(*trip, BUDGET, settings=limited)
        assert (bounds.on_time <= exact + 1e-12).all()
        assert (bounds.on_time_upper >= exact - 1e-12).all()
        assert bounds.exact == np.allclose(bounds.on_time, bounds.on_time_upper, 0, 1e-12)


def test_sixty_lines_at_a_stop_give_bounds_and_say_so():
    with pytest.warns(BoundsWarning, match="lower bound.*max_tracked"):
        solution = solve(
            crowded_stop(1, 60, 40), "A", "B", 45, settings=SolverSettings(max_tracked=4)
        )
    assert not solution.exact
    assert 0 < (solution.on_time_upper - solution.on_time).max() < 0.05


@bounds_expected
def test_the_second_thread_ends_with_the_solve_even_when_that_is_interrupted():
    trip = crowded_stop(1, 60, 40), "A", "B", 200
    few, before, threads = SolverSettings(max_tracked=0), threading.active_count(), []

    def interrupt(done, total):
        threads.append(threading.active_count())
        if done > 60:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(*trip, settings=few, progress=interrupt)
    assert (max(threads), threading.active_count()) == (before + 1, before)

    steps = []
    solve(*trip, settings=few, progress=lambda done, total: steps.append(done))
    assert steps == sorted(set(steps))
    assert (steps[-1], threading.active_count()) == (201, before)


def test_the_upper_bound_can_be_left_out():
    quick = SolverSettings(max_tracked=0, upper_bound=False)
    solution = solve(crowded_stop(3, 8), "A", "B", 9, settings=quick)
    assert (solution.exact, solution.on_time_upper) == (False, None)


@given(trips)
def test_heuristics_never_overstate(trip):
    rough = solve(*trip, BUDGET, settings=SolverSettings(heuristics=True))
    assert (rough.on_time <= solve(*trip, BUDGET).on_time + 1e-12).all()
    assert not rough.exact
    assert rough.on_time_upper is None


def test_heuristics_lose_a_little_and_pruning_saves_subsets():
    trip = crowded_stop(3, 6), "A", "B", BUDGET
    plain, exact, rough = (
        solve(*trip, settings=choice)
        for choice in (SolverSettings.plain(), SolverSettings(), SolverSettings(heuristics=True))
    )
    assert 0 < (exact.on_time - rough.on_time).max() < 0.1
    assert plain.stop_passes >= plain.subset_passes > exact.subset_passes >= rough.subset_passes


@pytest.mark.parametrize("early", [0.3, 1e-3])
def test_pruning_by_improbable_luck_changes_nothing(early):
    stops = [str(k) for k in range(41)]
    line = LineTables("a", stops, [{0: early, 4: 1 - early}] * 40, [{1: 0.5, 2: 0.5}] * 40)
    trip = Network([line]), "0", "40", 165
    assert solve(*trip).on_time == pytest.approx(let_path(*trip).on_time, abs=1e-14)


def test_let_goes_by_means_and_the_policy_by_chances():
    steady = LineTables("steady", ["A", "B"], [{6: 1}], [{1: 1}])
    erratic = LineTables("erratic", ["A", "B"], [{1: 0.75, 13: 0.25}], [{2: 1}])
    network = Network([steady, erratic])
    let, solution = let_path(network, "A", "B", 8), solve(network, "A", "B", 8)
    assert (let.legs[0].line, let.expected_steps) == ("erratic", 6)
    assert expected_steps(network, "A").tolist() == [0, 6]
    assert (let.on_time[7], solution.on_time[7]) == (0.75, 1)
    assert [solution.budget_for(chance) for chance in (0.5, 0.75, 0.8)] == [3, 3, 7]


def test_trips_that_need_no_time_or_have_no_path():
    network = three_lines()
    assert solve(network, "A", "A", 2).on_time.tolist() == [1, 1, 1]
    assert let_path(network, "A", "A", 2).on_time.tolist() == [1, 1, 1]
    assert solve(network, "C", "A", 90).budget_for(0.01) is None
    assert let_path(network, "C", "A", 90).expected_steps == np.inf


def test_several_origins_start_at_the_best():
    network = three_lines()
    solution = solve(network, ["A", "B"], "C", 40)
    assert solution.on_time == pytest.approx(solve(network, "B", "C", 40).on_time)
    assert solution.policy.best_origin(40) == "B"


def test_limits_name_the_setting():
    network = three_lines()
    with pytest.raises(LimitError, match="budget"):
        solve(network, "A", "C", 10**12)
    with pytest.raises(LimitError, match="max_table_megabytes"):
        solve(network, "A", "C", 180, settings=SolverSettings(max_table_megabytes=0.01))
    with pytest.raises(LimitError, match="501 lines"):
        solve(crowded_stop(0, 501), "A", "B", 5)
    with pytest.raises(InputError, match="'Z'"):
        solve(network, "A", "Z", 10)


@pytest.mark.parametrize(
    ("wait", "message"),
    [
        ({1: 0.5}, "sum to 1"),
        ({0: 1}, "from 1 to"),
        ({10**12: 1}, "from 1 to"),
        ({1.5: 1}, "whole"),
        ({1: float("nan")}, "probability"),
        ([0, 2, -1], "probabilities"),
        ([1], "1 steps or more"),
    ],
)
def test_bad_tables_are_named(wait, message):
    with pytest.raises(InputError, match=rf"line 'a': wait_pmfs\[0\].*{message}"):
        LineTables("a", ["A", "B"], [{1: 1}], [wait])
