"""The request-trip-vehicle graph (section 2.1.3, step 2)."""

import numpy as np

from pooling_core._arrays import Ints, SmallInts, offsets, owners
from pooling_core._jit import in_threads, thread_count
from pooling_core._memory import PerThread, keep_freed_memory
from pooling_core._ticks import NEVER
from pooling_core.graphs._budget import WORK_A_TRIP, Budget
from pooling_core.graphs._joining import find_runs, join_stores
from pooling_core.graphs._local import new_local
from pooling_core.graphs._route_growth import MOST_ROUTES
from pooling_core.graphs._rtv_kernels import (
    SIZE_CAP,
    STEP_CAP,
    TRIP_CAP,
    Growth,
    Team,
    Tree,
    grow_trips,
    new_tree,
)
from pooling_core.graphs._trip_store import TripStore, fill_stores, store_for
from pooling_core.graphs.rv import RVGraph
from pooling_core.graphs.trips import TripGraph
from pooling_core.roads._reach import Lists
from pooling_core.routes._batch import Batch
from pooling_core.routes._route_search import new_search
from pooling_core.routes.options import GraphOptions

_CAP_NAMES = {
    SIZE_CAP: "max_trip_size",
    TRIP_CAP: "max_trips_per_vehicle",
    STEP_CAP: "max_steps_per_route",
}
_TWIN_ORDER = "capacity", "ready", "node"  # brings nearly all twins together
_FIRST_ROOM, _FEWEST_TO_COPY_SHARED = 131_072, 20_000  # trips
_WORK_A_PAIR = 48  # of one vehicle's riders: its table's memory, at the rate of a trip's
_FEWEST_TO_SHARE, _QUICK_WORK = 3000, 2_000_000  # edges of the RV graph, and units of work


class _Spare(PerThread):
    """Each worker's first store and tree. Fresh memory would cost a page fault every 40 trips."""

    def __init__(self) -> None:
        self.by_worker: list[tuple[TripStore, Tree]] = []
        keep_freed_memory()

    def for_workers(self, workers: int) -> list[tuple[TripStore, Tree]]:
        while len(self.by_worker) < workers:
            self.by_worker.append((store_for(_FIRST_ROOM), new_tree(_FIRST_ROOM)))
        return self.by_worker


_spare = _Spare()


def build_rtv_graph(rv_graph: RVGraph, *, options: GraphOptions | None = None) -> TripGraph:
    """Every set of waiting requests that a vehicle can serve with its passengers, best routed.

    Accepted requests count as waiting, so they may change vehicles. Whatever the caps, each
    vehicle's present trip is in the graph.
    """
    return grow_graph(rv_graph, rv_graph.snapshot._batch, options or GraphOptions(), Budget())


def grow_graph(rv_graph: RVGraph, batch: Batch, options: GraphOptions, budget: Budget) -> TripGraph:
    """`batch` is the snapshot's, or a copy in which waiting requests have tighter limits."""
    first, vehicles = _nearest_vehicles(rv_graph, options.max_vehicles_per_request)
    is_cut = len(vehicles) < len(rv_graph._vehicles)  # then twins may differ in their requests
    original = np.arange(len(batch.vehicles)) if is_cut else _first_twins(batch)
    growth = _plan_growth(rv_graph, first, vehicles, original, options)
    budget.check(_WORK_A_PAIR * _most_riders(batch, growth) ** 2)
    # A small graph is usually done before a thread could start, so it is first tried without.
    is_small = options.threads is None and len(vehicles) < _FEWEST_TO_SHARE
    parts, work = _grow(batch, growth, options, 1, _QUICK_WORK) if is_small else ([], NEVER)
    if work > _QUICK_WORK:
        threads = thread_count(options.threads)
        parts, work = _grow(batch, growth, options, threads, int(min(budget.left, NEVER)))
    budget.spend(work)
    runs = find_runs(parts, original)
    n_trips = int(runs.size[:, 0].sum())
    budget.spend(WORK_A_TRIP * (n_trips - sum(count for _, count in parts)))
    threads = 1 if n_trips < _FEWEST_TO_COPY_SHARED else thread_count(options.threads)
    store = join_stores(parts, runs, threads)
    bound = np.bitwise_or.reduce(growth.caps)
    caps_hit = [name for bit, name in _CAP_NAMES.items() if bound & bit]
    if is_cut:
        caps_hit.append("max_vehicles_per_request")
    graph = TripGraph(rv_graph.snapshot, growth.current, tuple(caps_hit), store)
    graph.current[:] += graph.base
    return graph


def _grow(
    batch: Batch, growth: Growth, options: GraphOptions, threads: int, max_work: int
) -> tuple[list[tuple[TripStore, int]], int]:
    """The stores of trips, and the work done. They are whole unless that is over `max_work`."""
    team = Team(np.array([threads]), np.zeros(threads, dtype=np.int64), max_work)
    spare = _spare.for_workers(threads)
    most_riders = _most_riders(batch, growth)
    # Made here, since a thread that has just started would keep the others from the interpreter.
    rooms = [(new_search(batch, options), new_local(most_riders)) for _ in range(threads)]

    def grow(worker: int) -> list[tuple[TripStore, int]]:
        (search, local), (first_store, first_tree) = rooms[worker], spare[worker]
        sifted = np.empty(len(batch.aboard), dtype=np.int64)

        def make(room: int) -> TripStore:
            return first_store if room == _FIRST_ROOM else store_for(room)

        def fill(store: TripStore, place: int) -> tuple[int, int]:
            tree = first_tree if store is first_store else new_tree(len(store.delay))
            tree = tree._replace(options=sifted)
            return grow_trips(batch, search, growth, team, store, tree, local, worker, place)

        try:
            return fill_stores(fill, worker, len(growth.order), _FIRST_ROOM, make)
        finally:
            team.next_place[0] = len(growth.order)  # after Ctrl-C, the other threads stop soon

    parts = in_threads(grow, range(threads), threads)
    return [part for own in parts for part in own], int(team.work.sum())


def _first_twins(batch: Batch) -> Ints:
    """By vehicle, one that has the same trips, so that they are grown once.

    Twins have no plan and are alike in all else, as those that wait at one depot or rank are.
    """
    original, idle = np.arange(len(batch.vehicles)), np.flatnonzero(np.diff(batch.plan_first) == 0)
    idle = idle[np.lexsort([batch.vehicles[name][idle] for name in _TWIN_ORDER])]
    states = batch.vehicles.view(np.int64).reshape(len(original), -1).take(idle, axis=0)
    is_first = np.ones(len(idle), dtype=bool)
    is_first[1:] = (states[1:] != states[:-1]).any(axis=1)
    original[idle] = idle[is_first][np.cumsum(is_first) - 1]
    return original


def _most_riders(batch: Batch, growth: Growth) -> int:
    return int((np.diff(batch.plan_first) + np.diff(growth.first)).max())


def _nearest_vehicles(rv_graph: RVGraph, limit: int | None) -> tuple[Ints, SmallInts]:
    """Each request's `limit` nearest feasible vehicles, and the one that has accepted it."""
    first, vehicles, batch = rv_graph._first, rv_graph._vehicles, rv_graph.snapshot._batch
    if limit is None:
        return first, vehicles
    position = owners(first)
    request, state = rv_graph._waiting[position], batch.vehicles[vehicles]
    pickup = batch.stops["node"][2 * request]
    reach = state["ready"] + rv_graph.snapshot.network._ticks(state["node"], pickup)
    rank = np.empty(len(vehicles), dtype=np.int64)
    rank[np.lexsort((reach, position))] = np.arange(len(vehicles)) - first[position]
    kept = (rank < limit) | (vehicles == batch.holder[request])
    return offsets(np.bincount(position[kept], minlength=len(first) - 1)), vehicles[kept]


def _plan_growth(
    rv_graph: RVGraph, first: Ints, vehicles: SmallInts, original: Ints, options: GraphOptions
) -> Growth:
    batch = rv_graph.snapshot._batch
    n_vehicles = len(batch.vehicles)
    vehicle_first, candidates = Lists(first, vehicles).transposed(n_vehicles, rv_graph._waiting)
    # Vehicles with a request in common read the same travel times, which then stay in the cache.
    first_request = np.append(candidates, -1)[vehicle_first[:-1]]
    pickups = np.append(rv_graph.snapshot.requests.origin, 0)[first_request]
    order = np.lexsort((first_request, rv_graph.snapshot.network._locality(pickups)))
    return Growth(
        order[original[order] == order],
        vehicle_first,
        candidates,
        MOST_ROUTES if options.reuse_routes else 0,
        int(options.max_trip_size or NEVER),
        int(options.max_trips_per_vehicle or NEVER),
        np.zeros(n_vehicles, dtype=np.int64),
        np.zeros(n_vehicles, dtype=np.int64),
    )
