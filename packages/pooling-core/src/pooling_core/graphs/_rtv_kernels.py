"""Kernels that grow each vehicle's feasible trips.

A vehicle's trips form a tree. The root serves only its passengers, and a child adds one request
that is higher than all its parent's. Two siblings are joined into a larger trip only when all
its subsets are feasible. The tree is filled breadth first, so smaller trips come first.
"""

from typing import NamedTuple

import numpy as np

from pooling_core._arrays import Ints, Records, SmallInts
from pooling_core._intrinsics import claim, pick
from pooling_core._jit import ZERO, inlined, kernel, unsigned, wide
from pooling_core.graphs._budget import WORK_A_TRIP
from pooling_core.graphs._local import Local, localise, restore
from pooling_core.graphs._route_growth import (
    TOO_MANY,
    Insertions,
    insert_into_each,
    new_insertions,
    order_passengers,
    search_with,
)
from pooling_core.graphs._sifting import sift_by_passengers, sift_by_rider
from pooling_core.graphs._trip_store import TripStore, copy_into, members_of, open_trip, route_of
from pooling_core.routes._batch import Batch, copy_passengers, plan_of, route_delay
from pooling_core.routes._route_search import INFEASIBLE, MAX_RIDERS, Search, search_route

SIZE_CAP, TRIP_CAP, STEP_CAP = 1, 2, 4
_OUT_OF_ROOM = ZERO - 1
_POOL_SIZE = 1 << 19
_WORK_UNTOLD = 1 << 17  # within one vehicle, before the other threads hear of it

# By trip: its last rider, the sibling that its parent was joined with, its children, and the place
# and number of its routes in the pool.
_BRANCH = np.dtype(
    [(name, "i8") for name in ("last", "joined", "begin", "end", "at", "routes")], align=True
)


class Growth(NamedTuple):
    """What all threads share."""

    order: Ints  # the vehicles, as they are to be taken
    first: Ints  # by vehicle, into `candidates`
    candidates: SmallInts  # requests, ascending for each vehicle
    max_routes: int  # kept for one trip
    max_size: int
    max_trips: int
    caps: Ints  # out, by vehicle: the caps that bound
    current: Ints  # out, by vehicle: its present trip, counted from its root


class Team(NamedTuple):
    """How the threads share the vehicles, and a limit on their work."""

    next_place: Ints  # one counter, into `Growth.order`
    work: Ints  # by thread: that done so far
    max_work: int


class Tree(NamedTuple):
    """One thread's working space."""

    trips: Records
    pool: SmallInts  # the routes of one vehicle's trips
    subsets: Ints  # the trips that are one member short of the one being grown
    options: Ints  # its siblings that are worth trying, or for a root, places in the candidates
    insertions: Insertions


def new_tree(n_trips: int) -> Tree:
    return Tree(
        np.empty(n_trips, dtype=_BRANCH),
        np.empty(_POOL_SIZE, dtype=np.int32),
        np.empty(MAX_RIDERS + 1, dtype=np.int64),
        np.empty(0, dtype=np.int64),  # the caller gives it a place for each request
        new_insertions(),
    )


@inlined
def _child(trips: Records, trip: int, request: int) -> int:
    """The child of `trip` that adds that request, or -1."""
    if trip < 0 or trips[trip].begin == trips[trip].end:
        return -1
    low, span = trips[trip].begin, trips[trip].end - trips[trip].begin
    while span > 1:
        half = span >> 1
        low = pick(trips[unsigned(low + half)].last <= request, low + half, low)
        span -= half
    return int(low) if trips[unsigned(low)].last == request else -1


@inlined
def _find(trips: Records, root: int, members: SmallInts, without: int) -> int:
    """The trip of those ascending members, less the one at `without`, or -1."""
    trip = root
    for index in range(len(members)):
        if index != without:
            trip = _child(trips, trip, wide(members[index]))
    return trip


@inlined
def _simplest_subset(
    tree: Tree, members: SmallInts, trip: int, sibling: int, request: int
) -> tuple[int, int]:
    """Of the trip joined with a sibling: the subset with fewest routes, and the request it lacks.

    The subset is -1 if any is infeasible.
    """
    source, lacking, size = trip, request, len(members)
    for index in range(size):
        subset = sibling if index == size - 1 else _child(tree.trips, tree.subsets[index], request)
        if subset < 0:
            return subset, lacking
        if tree.trips[unsigned(subset)].routes < tree.trips[unsigned(source)].routes:
            source, lacking = subset, wide(members[index])
    return source, lacking


@inlined
def _add_children(
    local: Local,
    search: Search,
    growth: Growth,
    store: TripStore,
    tree: Tree,
    family: tuple[int, int, int, int],
    count: int,
    used: int,
) -> tuple[int, int]:
    """Try each rider that may follow a trip. Returns the trips made, and the pool used."""
    root, trip, siblings_end, riders = family
    v, members, route = wide(store.vehicle[trip]), members_of(store, trip), route_of(store, trip)
    size, length, trips = len(members), len(route), tree.trips
    aboard = length - 2 * size
    begin, end = (trip + 1, siblings_end) if size else (aboard + 1, riders + 1)
    if begin == end:
        return count, used
    if length - size >= MAX_RIDERS:
        growth.caps[v] |= STEP_CAP
        return count, used
    for index in range(size - 1):
        is_last = index == size - 2
        tree.subsets[index] = trips[trip].joined if is_last else _find(trips, root, members, index)
    trips[trip].begin = trips[trip].end = count
    search.work[0] += (end - begin) * (size + 1)
    n_options = end - begin
    for index in range(n_options):
        tree.options[index] = begin + index
    if size == 1:
        n_options = sift_by_rider(local, trips[trip].last, trips, tree.options, n_options)
    for option in tree.options[:n_options]:
        request = trips[unsigned(option)].last if size else option
        source, lacking = _simplest_subset(tree, members, trip, option, request)
        if source < 0:
            continue
        at, known = trips[unsigned(source)].at, trips[unsigned(source)].routes
        old, n_old, room = tree.pool[unsigned(at) :], known, growth.max_routes * (length + 2)
        if known == TOO_MANY:  # the best insertion into the best route starts a search
            old, n_old, lacking, room = route, ZERO + 1, wide(request), ZERO
        out = tree.pool[unsigned(used) : unsigned(used + room)]
        delay, routes = insert_into_each(
            local, old, n_old, length, lacking, tree.insertions, out, search.best
        )
        if known == TOO_MANY:
            delay, is_proved = search_with(local, search, aboard, route, request, delay)
            routes = TOO_MANY
            growth.caps[v] |= 0 if is_proved else STEP_CAP
        else:
            search.work[0] += known * (length + 2) * (length + 2)
        if delay == INFEASIBLE:
            continue
        if size == growth.max_size or count - root > growth.max_trips:
            growth.caps[v] |= SIZE_CAP if size == growth.max_size else TRIP_CAP
            break
        if not open_trip(store, count, v, size + 1, length + 2):
            return _OUT_OF_ROOM, used
        store.delay[count] = delay
        copy_into(route_of(store, count), search.best, length + 2)
        copy_into(members_of(store, count), members, size)
        members_of(store, count)[size] = request
        child = trips[unsigned(count)]
        child.last, child.joined, child.at, child.routes = request, option, used, routes
        child.begin = child.end = 0
        used += 0 if routes == TOO_MANY else routes * (length + 2)
        count += 1
        trips[trip].end = count
        search.work[0] += WORK_A_TRIP
    return count, used


@inlined
def _gather(batch: Batch, search: Search, growth: Growth, local: Local, v: int) -> tuple[int, int]:
    """Make the vehicle's local problem. Returns the number of its passengers, and of all riders."""
    aboard = copy_passengers(batch, v, search.riders)
    candidates = growth.candidates[growth.first[v] : growth.first[v + 1]]
    requests = local.request[aboard + 1 : aboard + 1 + len(candidates)]
    for index in range(len(candidates)):
        requests[index] = candidates[index]
    riders = aboard + sift_by_passengers(batch, v, search.riders[:aboard], requests)
    search.work[0] += aboard + len(candidates) - riders
    for index in range(aboard):
        local.request[index + 1], search.riders[index] = search.riders[index] >> 1, 2 * index + 3
    localise(batch, v, local, aboard, riders)
    return aboard, riders


@inlined
def _add_root(
    local: Local,
    search: Search,
    growth: Growth,
    store: TripStore,
    tree: Tree,
    v: int,
    root: int,
    aboard: int,
    riders: int,
) -> int:
    """Store the trip that serves only the passengers. Returns the pool used, or _OUT_OF_ROOM."""
    if not open_trip(store, root, v, ZERO, aboard):
        return _OUT_OF_ROOM
    vehicle, branch, passengers = local.vehicles[0], tree.trips[root], search.riders[:aboard]
    branch.last, branch.begin, branch.end, branch.at, branch.routes = 0, 0, 0, 0, TOO_MANY
    if riders > aboard:
        branch.at, branch.routes = order_passengers(local, passengers, tree.pool, growth.max_routes)
    copy_into(search.best, passengers, aboard)
    delay, is_proved = route_delay(local.table, local.stops, vehicle, passengers), True
    if aboard > 1:
        delay, is_proved = search_route(local.table, local.stops, vehicle, search, aboard, delay)
    growth.caps[v], store.delay[root] = 0 if is_proved else STEP_CAP, delay
    copy_into(route_of(store, root), search.best, aboard)
    return ZERO if branch.routes == TOO_MANY else int(branch.at + branch.routes * aboard)


@inlined
def _restore_all(local: Local, store: TripStore, trips: Records, root: int, count: int) -> None:
    members = store.members[store.member_first[root] : store.member_first[count]]
    restore(local, members, store.routes[store.route_first[root] : store.route_first[count]])
    for trip in range(root + 1, count):
        trips[unsigned(trip)].last = local.request[unsigned(trips[unsigned(trip)].last)]


@inlined
def _keep_current(
    batch: Batch,
    members: SmallInts,
    growth: Growth,
    store: TripStore,
    trips: Records,
    root: int,
    count: int,
) -> int:
    """Find the vehicle's present trip, and add it if a cap left it out."""
    v, size = wide(store.vehicle[root]), ZERO
    plan = plan_of(batch, v)
    for code in plan:
        if code & 1 == 0:
            slot = size
            while slot > 0 and members[slot - 1] > code >> 1:
                members[slot] = members[slot - 1]
                slot -= 1
            members[slot] = code >> 1
            size += 1
    trip = _find(trips, root, members[:size], size)
    growth.current[v] = (count if trip < 0 else trip) - root
    if trip >= 0:
        return count
    if not open_trip(store, count, v, size, len(plan)):
        return _OUT_OF_ROOM
    store.delay[count] = route_delay(batch.table, batch.stops, batch.vehicles[v], plan)
    copy_into(members_of(store, count), members, size)
    copy_into(route_of(store, count), plan, len(plan))
    return count + 1


@inlined
def _is_over_budget(team: Team, worker: int, work: int) -> bool:
    team.work[worker], total = work, ZERO
    for spent in team.work:
        total += spent
    return total > team.max_work


@kernel
def grow_trips(
    batch: Batch,
    search: Search,
    growth: Growth,
    team: Team,
    store: TripStore,
    tree: Tree,
    local: Local,
    worker: int,
    place: int,
) -> tuple[int, int]:
    """Store the trips of the vehicle `order[place]`, and then of each that no thread has claimed.

    It returns as `fill_stores` asks, and gives up once the team's work is over the limit. What it
    reads of the others' work may be out of date, but is never too high, so whether it gives up does
    not depend on the threads.
    """
    count, end = ZERO, len(growth.order)
    while place < end:
        v = growth.order[place]
        root = trip = parent = count
        before = search.work[0] = team.work[worker]
        aboard, riders = _gather(batch, search, growth, local, v)
        used = _add_root(local, search, growth, store, tree, v, root, aboard, riders)
        if used == _OUT_OF_ROOM:
            return place, root
        count += 1
        while trip < count and not growth.caps[v] & (SIZE_CAP | TRIP_CAP):
            while trip > root and tree.trips[parent].end <= trip:
                parent += 1
            family = root, trip, tree.trips[parent].end, riders
            count, used = _add_children(local, search, growth, store, tree, family, count, used)
            trip += 1
            is_long = search.work[0] > team.work[worker] + _WORK_UNTOLD
            if is_long and _is_over_budget(team, worker, search.work[0]):
                return end, root
        if count != _OUT_OF_ROOM:
            _restore_all(local, store, tree.trips, root, count)
            count = _keep_current(batch, search.riders, growth, store, tree.trips, root, count)
        if count == _OUT_OF_ROOM:
            team.work[worker] = before  # the vehicle will be grown again
            return place, root
        place = end if _is_over_budget(team, worker, search.work[0]) else claim(team.next_place)
    return end, count
