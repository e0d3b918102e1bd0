"""Where kernels write trips: flat arrays, filled a vehicle at a time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pooling_core._arrays import Ints, SmallInts
from pooling_core._jit import inlined, view

_STOPS_PER_TRIP = 12  # on average; a store that runs short is followed by another


class TripStore(NamedTuple):
    """Trip t adds `members[member_first[t]:member_first[t + 1]]`; its route is listed likewise."""

    vehicle: SmallInts
    delay: Ints
    member_first: Ints
    members: SmallInts
    route_first: Ints
    routes: SmallInts


def new_store(n_trips: int, n_members: int, n_stops: int) -> TripStore:
    store = TripStore(
        np.empty(n_trips, dtype=np.int32),
        np.empty(n_trips, dtype=np.int64),
        np.empty(n_trips + 1, dtype=np.int64),
        np.empty(n_members, dtype=np.int32),
        np.empty(n_trips + 1, dtype=np.int64),
        np.empty(n_stops, dtype=np.int32),
    )
    store.member_first[0] = store.route_first[0] = 0
    return store


def store_for(n_trips: int) -> TripStore:
    return new_store(n_trips, n_trips * _STOPS_PER_TRIP // 2, n_trips * _STOPS_PER_TRIP)


def fill_stores(
    fill: Callable[[TripStore, int], tuple[int, int]],
    begin: int,
    end: int,
    room: int,
    make: Callable[[int], TripStore] = store_for,
) -> list[tuple[TripStore, int]]:
    """Gather the trips of vehicles `begin` to `end`, in as many stores as it takes.

    `fill(store, vehicle)` starts at that vehicle, and returns the first one that did not fit and
    the number of trips before it.
    """
    filled = []
    while begin < end:
        store = make(room)
        begin, count = fill(store, begin)
        filled.append((store, count))
        room *= 4
    return filled


@view
def members_of(store: TripStore, trip: int) -> SmallInts:
    return store.members[store.member_first[trip] : store.member_first[trip + 1]]


@view
def route_of(store: TripStore, trip: int) -> SmallInts:
    return store.routes[store.route_first[trip] : store.route_first[trip + 1]]


@inlined
def open_trip(store: TripStore, trip: int, vehicle: int, n_members: int, n_stops: int) -> bool:
    """Set aside the space of the next trip, for the caller to fill. False if there is none."""
    member_end, route_end = store.member_first[trip] + n_members, store.route_first[trip] + n_stops
    if trip == len(store.delay) or member_end > len(store.members) or route_end > len(store.routes):
        return False
    store.vehicle[trip] = vehicle
    store.member_first[trip + 1], store.route_first[trip + 1] = member_end, route_end
    return True


@inlined
def copy_into(target: SmallInts, source: SmallInts, count: int) -> None:
    for position in range(count):
        target[position] = source[position]
