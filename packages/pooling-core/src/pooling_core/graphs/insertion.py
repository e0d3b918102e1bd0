"""Trips that add one request to a vehicle's current plan, without reordering it."""

import numpy as np

from pooling_core._jit import ZERO, kernel, wide
from pooling_core.graphs._joining import find_runs, join_stores
from pooling_core.graphs._near import near_vehicles
from pooling_core.graphs._trip_store import (
    TripStore,
    copy_into,
    fill_stores,
    members_of,
    open_trip,
    route_of,
)
from pooling_core.graphs.trips import TripGraph
from pooling_core.roads._reach import Lists
from pooling_core.routes._batch import Batch, plan_of, route_delay
from pooling_core.routes._insertion import best_insertion, can_reach, insert
from pooling_core.routes._route_search import INFEASIBLE
from pooling_core.routes.snapshot import Snapshot


def build_insertion_graph(snapshot: Snapshot) -> TripGraph:
    """For each vehicle and each request that has none yet, the insertion of least delay."""
    batch = snapshot._batch
    unassigned, n_vehicles = np.flatnonzero(batch.holder < 0), len(batch.vehicles)
    near = near_vehicles(snapshot, unassigned).transposed(n_vehicles, unassigned)
    parts = fill_stores(
        lambda store, begin: _list_insertions(batch, near, store, begin),
        0,
        n_vehicles,
        n_vehicles + len(near.items),
    )
    store = join_stores(parts, find_runs(parts, np.arange(n_vehicles)))
    return TripGraph(snapshot, np.flatnonzero(np.diff(store.member_first) == 0), (), store)


@kernel
def _list_insertions(batch: Batch, near: Lists, store: TripStore, begin: int) -> tuple[int, int]:
    count = ZERO
    for v in range(begin, len(batch.vehicles)):
        vehicle, plan, base = batch.vehicles[v], plan_of(batch, v), count
        if not open_trip(store, base, v, ZERO, len(plan)):
            return v, base
        store.delay[base] = route_delay(batch.table, batch.stops, vehicle, plan)
        copy_into(route_of(store, base), plan, len(plan))
        count += 1
        for index in range(near.first[v], near.first[v + 1]):
            request = wide(near.items[index])
            if not can_reach(batch.table, vehicle, batch.stops[2 * request]):
                continue
            delay, pickup_at, dropoff_at = best_insertion(
                batch.table, batch.stops, vehicle, plan, request
            )
            if delay == INFEASIBLE:
                continue
            if not open_trip(store, count, v, ZERO + 1, len(plan) + 2):
                return v, base
            store.delay[count], members_of(store, count)[0] = delay, request
            insert(plan, request, pickup_at, dropoff_at, route_of(store, count))
            count += 1
    return len(batch.vehicles), count
