"""Kernels that find a trip's routes from those of a sub-trip.

Taking a request out of a feasible route leaves a feasible route. So every route of a trip is an
insertion into a route of any one of its sub-trips. Each trip keeps all its feasible routes while
they are few, and only the others need a search over stop orders.

Most of these insertions succeed, and a wrongly guessed branch costs more than a stop timed. So each
route is first timed in both directions, after which an insertion is judged with no loop or branch.
That leaves out any waiting for a booked rider, which only makes stops later. Where there may be
some, the insertions that pass are driven once more, stop by stop.
"""

from typing import NamedTuple

import numpy as np

from pooling_core._arrays import Ints, Records, SmallInts
from pooling_core._intrinsics import pick
from pooling_core._jit import ZERO, inlined, unsigned, wide
from pooling_core._ticks import UNREACHABLE
from pooling_core.graphs._local import END, START, Local
from pooling_core.routes._batch import is_overfull, places_of, room_in
from pooling_core.routes._insertion import delay_from
from pooling_core.routes._route_search import INFEASIBLE, MAX_RIDERS, Search, search_route

TOO_MANY = ZERO + 2**31  # in place of the number of routes, for a trip that does not keep them
MOST_ROUTES = 64  # kept for a trip; with more, a search is quicker than inserting into each
_MOST_GAPS = 2 * MAX_RIDERS + 1

# The gap before a stop, or before the vehicle's end. That stop is reached at `begin`, and may be
# put back by `slack`. The new rider's stops, if made in the gap, are reached `at_pickup` and
# `at_dropoff`, and the pickup puts the rest back by `shift`. Room and drop-offs are those so far.
_GAP = np.dtype(
    [(name, "i8") for name in ("code", "begin", "slack", "at_pickup", "at_dropoff", "shift")]
    + [(name, "i8") for name in ("room", "dropoffs")],
    align=True,
)


class Insertions(NamedTuple):
    """Working space."""

    gaps: Records
    open_gaps: Ints  # those that the pickup fits in, the last first
    found: Ints  # each packs a route's number, and how many stops precede the pickup and drop-off
    route: SmallInts


def new_insertions() -> Insertions:
    return Insertions(
        np.empty(_MOST_GAPS + 1, _GAP),
        np.empty(_MOST_GAPS + 1, np.int64),
        np.empty(MOST_ROUTES + _MOST_GAPS**2, np.int64),
        np.empty(_MOST_GAPS + 1, np.int32),
    )


@inlined
def _time_gaps(
    local: Local, routes: SmallInts, first: int, size: int, rider: int, gaps: Records
) -> tuple[int, bool]:
    """Drive a route without waiting. Returns its delay, and whether any stop came too soon."""
    vehicle, pickup, dropoff = local.vehicles[0], unsigned(2 * rider), unsigned(2 * rider + 1)
    last, begin, delay, dropoffs = unsigned(START), vehicle.ready, ZERO, ZERO
    room = room_in(vehicle) - places_of(local.stops[pickup])
    is_early = begin < local.stops[dropoff].earliest
    for position in range(size + 1):
        gap = gaps[unsigned(position)]
        gap.at_pickup, gap.room = begin + local.table[pickup, last], room
        gap.at_dropoff, gap.dropoffs = begin + local.table[dropoff, last], dropoffs
        if position == size:
            begin += local.table[END, last]
            gap.code, gap.begin, gap.slack = END, begin, vehicle.until - begin
            break
        code = unsigned(routes[unsigned(first + position)])
        stop, is_dropoff = local.stops[code], wide(code) & 1
        begin += local.table[code, last]
        gap.code, gap.begin, gap.slack = code, begin, stop.latest - begin
        is_early |= begin < stop.earliest
        delay, dropoffs = delay + is_dropoff * (begin - stop.ideal), dropoffs + is_dropoff
        last, room = code, room - places_of(stop)
    return delay, is_early


@inlined
def _open_gaps(local: Local, size: int, rider: int, work: Insertions) -> int:
    """Work `slack` back from the end, and list the gaps with time and room for the pickup."""
    count, slack, pickup = ZERO, INFEASIBLE, unsigned(2 * rider)
    earliest, latest = local.stops[pickup].earliest, local.stops[pickup].latest
    for position in range(size, -1, -1):
        gap = work.gaps[unsigned(position)]
        gap.slack = slack = min(gap.slack, slack)
        gap.at_pickup = time = max(gap.at_pickup, earliest)
        gap.shift = shift = time + local.table[unsigned(gap.code), pickup] - gap.begin
        work.open_gaps[unsigned(count)] = position
        count += (time <= latest) & (shift <= slack) & (not is_overfull(gap.room))
    return count


@inlined
def _write(routes: SmallInts, size: int, request: int, packed: int, out: SmallInts) -> None:
    """As `insert`, which needs a slice and runs backwards: that slows the whole graph by 3%."""
    begin, i, j = (packed >> 16) * size, packed >> 8 & 255, packed & 255
    for position in range(size):
        shift = (position >= i) + (position >= j)
        out[unsigned(position + shift)] = routes[unsigned(begin + position)]
    out[unsigned(i)], out[unsigned(j + 1)] = 2 * request, 2 * request + 1


@inlined
def _list_insertions(
    local: Local, routes: SmallInts, count: int, size: int, rider: int, work: Insertions
) -> tuple[int, int, int]:
    """Fill `found`, up to MOST_ROUTES + 1. Returns their number, the least delay, and the best."""
    table, gaps, vehicle = local.table, work.gaps, local.vehicles[0]
    dropoff, longer = unsigned(2 * rider + 1), work.route[: size + 2]
    latest, ideal = local.stops[dropoff].latest, local.stops[dropoff].ideal
    found, least, best = ZERO, INFEASIBLE, ZERO
    for number in range(count if table[END, dropoff] < UNREACHABLE else 0):
        delay, is_early = _time_gaps(local, routes, number * size, size, rider, gaps)
        dropoffs, before = gaps[unsigned(size)].dropoffs, (found, least, best)
        for index in range(_open_gaps(local, size, rider, work) - 1, -1, -1):
            j = work.open_gaps[unsigned(index)]
            gap, packed = gaps[unsigned(j)], number << 16 | j << 8
            shift, time = gap.shift, gap.at_pickup + table[dropoff, unsigned(2 * rider)]
            rest = delay - ideal - shift * gap.dropoffs
            while True:
                push = time + table[unsigned(gap.code), dropoff] - gap.begin
                is_open = (time <= latest) & (not is_overfull(gap.room))
                fits = is_open & (push <= gap.slack)
                total = rest + time + shift * gap.dropoffs + push * (dropoffs - gap.dropoffs)
                total = pick(fits, total, INFEASIBLE)
                work.found[unsigned(found)] = packed | j
                found, best = found + fits, pick(total < least, packed | j, best)
                least = pick(total < least, total, least)
                if (j == size) | (not is_open):
                    break
                j, gap = j + 1, gaps[unsigned(j + 1)]
                time = gap.at_dropoff + shift
        if is_early:
            end, (found, least, best) = found, before
            for index in range(found, end):
                work.found[unsigned(found)] = packed = work.found[unsigned(index)]
                _write(routes, size, rider, packed, longer)
                leave = vehicle.ready
                total = delay_from(table, local.stops, vehicle, longer, ZERO, START, leave, ZERO)
                found, best = found + (total != INFEASIBLE), pick(total < least, packed, best)
                least = min(total, least)
        found = min(found, MOST_ROUTES + 1)
    return found, least, best


@inlined
def insert_into_each(
    local: Local,
    routes: SmallInts,
    count: int,
    size: int,
    request: int,
    work: Insertions,
    out: SmallInts,
    best: SmallInts,
) -> tuple[int, int]:
    """Grow `count` routes of `size` stops by a request.

    Returns the least delay, and the number of new routes, which are in `out` unless TOO_MANY.
    """
    found, least, chosen = _list_insertions(local, routes, count, size, request, work)
    if found:
        _write(routes, size, request, chosen, best)
    if found * (size + 2) > len(out):
        return least, TOO_MANY
    for number in range(found):
        packed = wide(work.found[unsigned(number)])
        _write(routes, size, request, packed, out[unsigned(number * (size + 2)) :])
    return least, found


@inlined
def search_with(
    local: Local, search: Search, aboard: int, route: SmallInts, rider: int, to_beat: int
) -> tuple[int, bool]:
    """Search every order of the route's stops and the rider's."""
    riders = ZERO
    for code in route:
        if code & 1 == 0 or code >> 1 <= aboard:
            search.riders[riders] = code
            riders += 1
    search.riders[riders] = 2 * rider
    return search_route(local.table, local.stops, local.vehicles[0], search, riders + 1, to_beat)


@inlined
def order_passengers(
    local: Local, passengers: SmallInts, pool: SmallInts, max_routes: int
) -> tuple[int, int]:
    """Put every feasible order of the drop-offs in the pool. Returns their place and number."""
    vehicle, at, count = local.vehicles[0], ZERO, ZERO + 1
    for size in range(len(passengers)):
        free, found = at + count * size, ZERO
        for old in range(count * (size + 1)):
            if found == max_routes or free + (found + 1) * (size + 1) > len(pool):
                return ZERO, TOO_MANY
            number, place = divmod(old, size + 1)
            order = pool[free + found * (size + 1) : free + (found + 1) * (size + 1)]
            for position in range(size):
                order[position + (position >= place)] = pool[at + number * size + position]
            order[place] = passengers[size]
            leave = vehicle.ready
            delay = delay_from(local.table, local.stops, vehicle, order, ZERO, START, leave, ZERO)
            found += delay != INFEASIBLE
        at, count = free, found
    return at, count if max_routes else TOO_MANY
