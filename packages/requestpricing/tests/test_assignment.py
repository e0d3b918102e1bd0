import itertools
from collections import Counter
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pricing_reference import draw_batch, generators
from scipy.optimize import Bounds, LinearConstraint, milp

import requestpricing as rp
from requestpricing._packing import solve as packing


def usage(graph, matching):
    """The probability that each of a matching's vehicles is used."""
    unused = {}
    offers = zip(graph.vehicle[matching].flat, graph.probability[matching].flat, strict=True)
    for vehicle, probability in offers:
        if vehicle >= 0:
            unused[vehicle] = unused.get(vehicle, 1.0) * (1 - probability)
    return {vehicle: 1 - probability for vehicle, probability in unused.items()}


def excess_costs(graph, penalty):
    ids = set(graph.vehicle.flat) - {-1}
    means = {v: graph.profit[(graph.vehicle == v).any(axis=(1, 2))].mean() for v in ids}
    return {vehicle: penalty + max(mean, 0) for vehicle, mean in means.items()}


def brute_force(graph, penalty):
    """The objective of every allowed set of matchings. No penalty means no overbooking."""
    uses = [usage(graph, matching) for matching in range(len(graph))]
    riders = [set(row) - {-1} for row in graph.request.tolist()]
    cost = excess_costs(graph, penalty or 0)

    def extend(chosen, taken, load):
        charge = sum(cost[vehicle] * max(0, total - 1) for vehicle, total in load.items())
        yield chosen, graph.profit[list(chosen)].sum() - charge
        for matching in range(chosen[-1] + 1 if chosen else 0, len(graph)):
            clashes = penalty is None and load.keys() & uses[matching]
            if not clashes and taken.isdisjoint(riders[matching]):
                more = load.copy()
                more.update(uses[matching])
                yield from extend((*chosen, matching), taken | riders[matching], more)

    return dict(extend((), set(), Counter()))


def solver(penalty):
    return rp.assign if penalty is None else partial(rp.assign_with_overbooking, penalty=penalty)


@pytest.mark.parametrize("penalty", [None, 0.0, 6.0])
@settings(max_examples=30)
@given(generators, st.sampled_from([(3, 2), (4, 1), (5, 1)]))
def test_equals_brute_force(penalty, rng, size):
    graph = rp.build_esv_graph(*draw_batch(rng, *size), max_trips_per_request=None)
    values = brute_force(graph, penalty)
    result = solver(penalty)(graph, relative_gap=0)
    chosen = tuple(sorted(set(result.matching) - {-1}))
    assert result.objective == pytest.approx(values[chosen])
    assert result.objective == pytest.approx(max(values.values()))
    assert result.bound == pytest.approx(result.objective)


def whole_model_optimum(graph, penalty):
    cost = excess_costs(graph, penalty or 0)
    uses = [usage(graph, matching) for matching in range(len(graph))]
    load = np.array([[use.get(vehicle, 0) for use in uses] for vehicle in cost])
    riders = (graph.request[:, :, None] == np.arange(graph.request_count)).any(axis=1).T
    vehicles = [load > 0, 0 * np.eye(len(cost))] if penalty is None else [load, -np.eye(len(cost))]
    rows = np.block([[riders, np.zeros((len(riders), len(cost)))], vehicles])
    return -milp(
        np.concatenate((-graph.profit, list(cost.values()))),
        constraints=LinearConstraint(rows, ub=1),
        integrality=np.arange(rows.shape[1]) < len(graph),
        bounds=Bounds(0, np.inf),
        options={"mip_rel_gap": 0},
    ).fun


@pytest.mark.parametrize(("penalty", "size"), [(None, (14, 7)), (4.0, (6, 2))])
def test_gaps_and_bounds_hold_against_the_whole_model(penalty, size, monkeypatch):
    calls, solve_integer = [], packing.solve_integer
    monkeypatch.setattr(packing, "solve_integer", lambda *a: calls.append(a) or solve_integer(*a))
    for seed in range(3):
        graph = rp.build_esv_graph(*draw_batch(np.random.default_rng(seed), *size))
        optimum = whole_model_optimum(graph, penalty)
        for gap in (0, 0.01, 0.2):
            result = solver(penalty)(graph, relative_gap=gap, max_nodes=None)
            assert result.objective - 1e-5 <= optimum <= result.bound + 1e-5
            assert result.bound <= (1 + gap) * result.objective + 1e-5
    assert calls, "no instance reached the integer stage"


def test_offers_trace_back_to_the_trips_and_add_up():
    requests, exclusive, shared, pairs = draw_batch(np.random.default_rng(1), 12, 6, density=0.3)
    result = rp.assign(rp.build_esv_graph(requests, exclusive, shared, pairs))
    profit = 0.0
    for request, service in np.argwhere(result.vehicle >= 0):
        row, partner = result.trip[request, service], result.partner[request]
        paired = service == rp.SHARED and partner >= 0
        trips = pairs if paired else (exclusive, shared)[service]
        assert trips.vehicle[row] == result.vehicle[request, service]
        cost = trips.cost[row][trips.request[row] == request].item()
        if paired:
            saving = pairs.cost[row].sum() - pairs.joint_cost[row]
            cost -= saving / 2 * result.probability[partner, service]
        profit += result.probability[request, service] * (result.price[request, service] - cost)
    assert (result.partner >= 0).any()
    assert result.expected_profit == pytest.approx(profit)
    assert result.expected_excess == result.modelled_excess == 0


def test_expected_excess_is_the_mean_of_realised_excess():
    graph = rp.build_esv_graph(*draw_batch(np.random.default_rng(2), 5, 2))
    result = rp.assign_with_overbooking(graph, penalty=1)
    chance = np.column_stack((result.probability, 1 - result.probability.sum(axis=1)))
    mean = sum(
        weight * result.realised_excess(choice)
        for choice in itertools.product((0, 1, -1), repeat=5)
        if (weight := chance[range(5), choice].prod())
    )
    assert (result.partner >= 0).any()
    assert result.expected_excess == pytest.approx(mean)
    assert result.expected_excess > result.modelled_excess


@pytest.mark.parametrize("seconds", [0, 0.1])
def test_running_out_of_time_warns_and_keeps_a_solution(seconds):
    graph = rp.build_esv_graph(*draw_batch(np.random.default_rng(0), 60, 15))
    with pytest.warns(rp.GapWarning, match="time_limit_s"):
        result = rp.assign_with_overbooking(
            graph, penalty=4, relative_gap=0, max_nodes=None, time_limit_s=seconds
        )
    assert 0 < result.objective < result.bound < np.inf


@pytest.mark.parametrize("nodes", [0, 1])
def test_the_work_limit_gives_one_answer_however_fast_the_clock_runs(nodes, monkeypatch):
    graph = rp.build_esv_graph(*draw_batch(np.random.default_rng(0), 12, 4))
    results = []
    for seconds_a_look in (0, 1e6):
        monkeypatch.setattr(packing.time, "monotonic", itertools.count(0, seconds_a_look).__next__)
        with pytest.warns(rp.GapWarning, match="max_nodes"):
            results += [
                rp.assign_with_overbooking(graph, penalty=4, relative_gap=0, max_nodes=nodes)
            ]
    assert results[0].matching.tolist() == results[1].matching.tolist()
    assert 0 < results[0].objective < results[0].bound == results[1].bound


@pytest.mark.parametrize("penalty", [None, 1.0])
@pytest.mark.parametrize("count", [0, 2])
def test_a_batch_without_trips(penalty, count):
    requests = rp.Requests([0] * count, price_coefficient=-1)
    result = solver(penalty)(rp.build_esv_graph(requests, rp.Trips(), rp.Trips()))
    assert result.matching.tolist() == [-1] * count
    assert result.expected_profit == result.realised_excess([-1] * count) == 0


def test_bad_input():
    graph = rp.build_esv_graph(rp.Requests([0], price_coefficient=-1), rp.Trips(), rp.Trips())
    with pytest.raises(rp.InputError, match="penalty must be 0 or more"):
        rp.assign_with_overbooking(graph, penalty=-1)
    with pytest.raises(rp.InputError, match="max_nodes must be None or an integer"):
        rp.assign(graph, max_nodes=1.5)
    with pytest.raises(rp.InputError, match="relative_gap must be finite"):
        rp.assign(graph, relative_gap=np.nan)
    with pytest.raises(rp.InputError, match="a service that was offered"):
        rp.assign(graph).realised_excess([rp.SHARED])
