from dataclasses import replace
from itertools import combinations, pairwise, product

import brute_force
import numpy as np
import pytest
from brute_force import trips_in
from hypothesis import given, settings
from hypothesis import strategies as st
from worlds import random_snapshot, random_world, seeds

from pooling_core import (
    Fleet,
    GraphOptions,
    InputError,
    Plans,
    Requests,
    RoadNetwork,
    RtvDispatcher,
    Snapshot,
    build_insertion_graph,
    build_rtv_graph,
    build_rv_graph,
    simulate,
    split_objective,
)
from pooling_core.graphs._budget import WORK_A_TRIP, Budget
from pooling_core.graphs.rtv import grow_graph
from pooling_core.graphs.rv import build_reach_graph

SWITCHES = ("look_ahead", "kmeans_split", "reuse_routes")
EVERY_SETTING = [
    GraphOptions(**dict(zip(SWITCHES, values, strict=True)), threads=threads)
    for *values, threads in product((True, False), (True, False), (True, False), (1, 3))
]


def rtv_graph(snapshot, options=None):
    return build_rtv_graph(build_rv_graph(snapshot, options=options), options=options)


def crowd(count, capacity):
    """Riders who all go the same way, so that every subset is a feasible trip."""
    requests = Requests(np.zeros(count), 0, 1, max_wait_s=5, max_delay_s=5)
    return Snapshot(RoadNetwork([0, 1], [1, 0], 60, 500), 0, Fleet([0], capacity), requests)


@settings(max_examples=50)
@given(seeds)
def test_the_rtv_graph_equals_a_brute_force_with_each_speed_up_on_or_off(seed):
    snapshot = random_snapshot(seed, earlier=2, new=3)
    expected = brute_force.all_trips(snapshot)
    for options in EVERY_SETTING:
        graph = rtv_graph(snapshot, options)
        assert trips_in(graph) == expected
        assert graph.caps_hit == ()


@settings(max_examples=25)
@given(seeds, st.sampled_from([1, 2, 9]))
def test_the_same_trips_grow_from_the_vehicles_in_reach_on_any_threads(seed, threads):
    snapshot = random_snapshot(seed, vehicles=3, earlier=3, new=4)
    in_reach = build_reach_graph(snapshot, None, GraphOptions(threads=threads))
    assert trips_in(build_rtv_graph(in_reach)) == trips_in(rtv_graph(snapshot))


@settings(max_examples=25)
@given(seeds)
def test_the_speed_ups_agree_on_larger_graphs(seed):
    snapshot = random_snapshot(seed, vehicles=3, earlier=8, new=5)
    plain = GraphOptions(look_ahead=False, reuse_routes=False, max_steps_per_route=None)
    assert trips_in(rtv_graph(snapshot)) == trips_in(rtv_graph(snapshot, plain))


@settings(max_examples=25)
@given(seeds, st.booleans())
def test_the_memory_changes_no_graph_of_a_run(seed, traffic_eases):
    network, fleet, requests = random_world(seed)
    faster = RoadNetwork(*[np.arange(9).repeat(9), np.tile(np.arange(9), 9)], 5, 50)

    class Comparing:
        previous, inner = None, RtvDispatcher()

        def dispatch(self, snapshot):
            if traffic_eases and snapshot.time_s == 150:
                eased = Snapshot(
                    faster, 150, snapshot.fleet, snapshot.requests, **plans_of(snapshot)
                )
                self.compare(eased)
            self.previous = self.compare(snapshot)
            return self.inner.dispatch(snapshot)

        def compare(self, snapshot):
            remembered = build_rv_graph(snapshot, previous=self.previous)
            fresh = build_rv_graph(snapshot, options=GraphOptions(memory=False))
            assert np.array_equal(remembered.request_vehicle_edges(), fresh.request_vehicle_edges())
            return remembered

    def plans_of(snapshot):
        return {"plans": snapshot.plans, "request_ids": snapshot.request_ids}

    simulate(network, fleet, requests, start_s=0, dispatcher=Comparing())


@settings(max_examples=25)
@given(seeds)
def test_the_dispatcher_grows_the_rv_graphs_trips_without_it(seed):
    compared = []

    def delay(graph):
        compared.append(trips_in(graph) == trips_in(rtv_graph(graph.snapshot)))
        return graph.delay_s

    simulate(*random_world(seed), start_s=0, dispatcher=RtvDispatcher(cost=delay))
    assert compared
    assert all(compared)


def test_the_memory_leaves_out_vehicles_that_were_infeasible():
    """A vehicle that jumps, as no real one can, shows that it is not tried again."""
    line = RoadNetwork([0, 1], [1, 0], 500, 1)
    requests = Requests([0], 0, 1, max_wait_s=100, max_delay_s=100)
    far, near = (
        Snapshot(line, time_s, Fleet([node], 1), requests, request_ids=[7])
        for time_s, node in ((0, 1), (30, 0))
    )
    previous = build_rv_graph(far)
    assert len(build_rv_graph(near, previous=previous).request_vehicle_edges()) == 0
    forgetful = build_rv_graph(near, previous=previous, options=GraphOptions(memory=False))
    assert forgetful.request_vehicle_edges().tolist() == [[0, 0]]


@pytest.mark.parametrize("row", [0, 1])
def test_the_memory_stands_aside_when_a_limit_is_loosened(row):
    line, plans = RoadNetwork([0, 1], [1, 0], 60, 1), Plans.from_stops([[(0, False)]])
    requests = Requests([0, 0], [0, 0], [1, 1], max_wait_s=50, max_delay_s=900, boarding_s=[0, 99])
    tight = requests.replace(max_delay_s=np.where(np.arange(2) == row, [10, 0], 900))
    earlier, later = (
        Snapshot(line, time_s, Fleet([0], 2), terms, plans=plans, request_ids=[1, 2])
        for time_s, terms in ((1, tight), (2, requests))
    )
    previous = build_rv_graph(earlier)
    assert len(previous.request_vehicle_edges()) == 0
    assert build_rv_graph(later, previous=previous).request_vehicle_edges().tolist() == [[1, 0]]


@settings(max_examples=40)
@given(seeds)
def test_the_rv_graph_equals_its_definition(seed):
    snapshot = random_snapshot(seed)
    requests, waiting = snapshot.requests, brute_force.waiting(snapshot)

    def can_share(a, b):
        roomy = Fleet(requests.origin[[a, b]], 99, wheelchair_places=9, service=requests.service[a])
        imagined = Snapshot(snapshot.network, snapshot.time_s, roomy, requests)
        return any(brute_force.least_delay(imagined, v, (a, b)) is not None for v in (0, 1))

    graph = build_rv_graph(snapshot)
    to_vehicles = [
        [r, v]
        for r in waiting
        for v in (0, 1)
        if brute_force.least_delay(snapshot, v, [r]) is not None
    ]
    to_requests = [[a, b] for a, b in combinations(waiting, 2) if can_share(a, b)]
    assert graph.request_vehicle_edges().tolist() == to_vehicles
    assert graph.request_request_edges().tolist() == to_requests
    assert graph.to_networkx().number_of_edges() == len(to_vehicles) + len(to_requests)


@settings(max_examples=40)
@given(seeds, st.sampled_from([rtv_graph, build_insertion_graph]))
def test_each_trip_reports_its_own_route(seed, build):
    snapshot = random_snapshot(seed)
    graph, fleet = build(snapshot), snapshot.fleet
    for trip, vehicle in enumerate(graph.vehicle):
        route = graph.route_of(trip)
        times, delay_s = brute_force.timed(snapshot, vehicle, route)
        ends = snapshot.requests.origin, snapshot.requests.destination
        nodes = [fleet.node[vehicle], *(ends[not s.is_pickup][s.request] for s in route)]
        assert graph.delay_s[trip] == delay_s
        assert graph.stops.time_s[slice(*graph.stops.first[trip : trip + 2])].tolist() == times
        assert graph.end_node[trip] == nodes[-1]
        assert graph.end_time_s[trip] == [fleet.available_from_s[vehicle], *times][-1]
        legs = [snapshot.network.distance_m(a, b) for a, b in pairwise(nodes)]
        assert graph.distance_m[trip] == pytest.approx(sum(legs))
        assert graph.distance_m_of([trip, 0, trip])[::2] == pytest.approx(sum(legs))


@settings(max_examples=60)
@given(seeds)
def test_the_insertion_graph_equals_a_brute_force(seed):
    snapshot, expected = random_snapshot(seed, earlier=5), {}
    unassigned = np.flatnonzero(snapshot.plans.vehicle_of_request(len(snapshot.requests)) < 0)
    for v, plan in enumerate(snapshot.plans):
        expected[v, ()] = brute_force.timed(snapshot, v, plan)[1]
        for r in unassigned.tolist():
            if best := brute_force.least_insertion(snapshot, v, plan, r):
                expected[v, (r,)] = best[0]
    assert trips_in(build_insertion_graph(snapshot)) == expected


@settings(max_examples=60)
@given(
    seeds,
    st.sampled_from(
        [
            "max_vehicles_per_request",
            "max_trip_size",
            "max_trips_per_vehicle",
            "max_steps_per_route",
        ]
    ),
    st.integers(1, 3),
)
def test_a_cap_keeps_feasible_trips_and_the_current_ones_and_says_when_it_bound(seed, cap, limit):
    snapshot = random_snapshot(seed, vehicles=3, earlier=6)
    graph = rtv_graph(snapshot, GraphOptions(reuse_routes=False, **{cap: limit}))
    assert graph.caps_hit in ((), (cap,))
    assert graph.caps_hit or trips_in(graph) == trips_in(rtv_graph(snapshot))
    for trip, vehicle in enumerate(graph.vehicle):
        assert brute_force.timed(snapshot, vehicle, graph.route_of(trip)) is not None
    for trip, plan in zip(graph.current, snapshot.plans, strict=True):
        assert graph.requests_of(trip) == tuple(sorted(s.request for s in plan if s.is_pickup))


@settings(max_examples=25)
@given(seeds)
def test_vehicles_at_one_depot_have_a_brute_forces_trips_whether_or_not_they_are_alike(seed):
    network, fleet, requests = random_world(seed, vehicles=3, requests=3, span_s=0)
    rows = np.random.default_rng(seed).integers(3, size=6)
    snapshot = Snapshot(network, 0, fleet.take(rows).replace(node=[0] * 6), requests)
    expected = brute_force.all_trips(snapshot)
    for threads in (1, 4):
        assert trips_in(rtv_graph(snapshot, GraphOptions(threads=threads))) == expected


def test_a_cap_on_vehicles_may_part_twins():
    snapshot = replace(crowd(2, 4), fleet=Fleet([0, 0, 0], 4))
    graph = rtv_graph(snapshot, GraphOptions(max_vehicles_per_request=1))
    assert np.bincount(graph.vehicle).tolist() == [4, 1, 1]


def test_the_trips_that_twins_copy_count_against_the_budget():
    def work(vehicles):
        snapshot, budget = replace(crowd(4, 2), fleet=Fleet([0] * vehicles, 2)), Budget(1e9)
        grow_graph(build_rv_graph(snapshot), snapshot._batch, GraphOptions(), budget)
        return 1e9 - budget.left

    assert work(101) - work(1) == 100 * (1 + 4 + 6) * WORK_A_TRIP


def test_a_graph_larger_than_the_first_store_is_whole():
    sizes = np.bincount(np.diff(rtv_graph(crowd(95, 3)).member_first))
    assert sizes.tolist() == [1, 95, 95 * 94 // 2, 95 * 94 * 93 // 6]


def test_a_graph_is_not_changed_by_growing_the_next():
    first = rtv_graph(crowd(4, 2))
    before = trips_in(first)
    rtv_graph(random_snapshot(0, vehicles=3, earlier=8, new=5))
    assert trips_in(first) == before


def test_the_cap_on_trips_ends_a_graph_that_would_not_end():
    graph = rtv_graph(crowd(60, 10), GraphOptions(max_trips_per_vehicle=5000))
    assert (len(graph), graph.caps_hit) == (5001, ("max_trips_per_vehicle",))


def test_kmeans_gives_each_worker_the_vehicles_of_one_town():
    towns = RoadNetwork([0, 1], [1, 0], 900, 1, xy=[[0, 0], [9000, 0]])
    requests = Requests(np.zeros(8), [0, 0, 1, 1] * 2, 0, max_wait_s=60, max_delay_s=60)
    snapshot = Snapshot(towns, 0, Fleet([0, 0, 0, 1, 1], 4), requests)
    assert split_objective(snapshot, workers=2) == 5
    assert split_objective(snapshot, workers=2, kmeans=False) == 10


def test_a_vehicle_cannot_be_given_two_trips():
    with pytest.raises(InputError, match="two trips of one vehicle"):
        rtv_graph(crowd(2, 1)).plans([1, 2])
