"""A snapshot in the form that kernels read: records of whole ticks.

Request r has two stops: 2r is its pickup and 2r + 1 its drop-off.
"""

from typing import NamedTuple

import numpy as np

from pooling_core._arrays import Bools, Ints, Records, Row, SmallInts
from pooling_core._jit import ZERO, inlined, kernel, view
from pooling_core._ticks import NEVER, TICKS_PER_S, UNREACHABLE, to_ticks
from pooling_core.errors import InputError
from pooling_core.roads._times import Times, ticks_between
from pooling_core.roads.network import RoadNetwork
from pooling_core.routes.fleet import Fleet
from pooling_core.routes.plans import Plans
from pooling_core.routes.requests import Requests

# `ideal` is the time of the stop on a ride with no delay. Places are negative at a drop-off.
STOP = np.dtype(
    [(name, "i8") for name in ("node", "earliest", "latest", "ideal", "dwell", "service")]
    + [(name, "i8") for name in ("seats", "wheelchairs")],
    align=True,
)
# A vehicle stands for `halt` before it drives off from a stop, and for `halt_left` before it drives
# off from `node` with no stop there. `load` and `wheelchairs` are the places taken now. `ready` and
# `until` are narrowed to a span of at most `duty` that holds the current plan.
VEHICLE = np.dtype(
    [(name, "i8") for name in ("node", "ready", "until", "service", "halt_left", "halt")]
    + [(name, "i8") for name in ("capacity", "load", "wheelchair_places", "wheelchairs")]
    + [("end_node", "i8"), ("duty", "i8")],
    align=True,
)

_FAULTS = (
    "",
    "has a stop of request {request}, which is not in the snapshot",
    "repeats a stop of request {request}, or has its stops out of order",
    "never drops off request {request}",
    "has request {request}, which is of another service",
    "has no seat or wheelchair place for request {request}",
    "has no path to a stop of request {request}",
    "has no path to its end node from request {request}",
)
_UNKNOWN, _REPEATED, _UNDELIVERED, _OTHER_SERVICE, _NO_SEAT, _NO_PATH, _NO_WAY_BACK = range(1, 8)
_SIGN_BITS = -(2**63) + 2**31


class Batch(NamedTuple):
    table: Times
    stops: Records
    vehicles: Records
    plan_first: Ints
    plan_stops: SmallInts
    holder: Ints  # by request: its vehicle under the current plans, or -1
    aboard: Bools  # by request
    longest_plan: int
    now: int
    is_late: bool  # whether a limit was stretched to fit a current plan


def vehicle_records(network: RoadNetwork, fleet: Fleet, now: int) -> Records:
    vehicles = np.zeros(len(fleet), dtype=VEHICLE)
    vehicles["node"] = network._nodes("the fleet", fleet.node)
    halt, halt_ends = to_ticks(fleet.stop_s), to_ticks(fleet.halt_ends_s)
    # No more than a whole halt may be left, or one more stop would let the vehicle go sooner.
    ready = np.maximum(to_ticks(fleet.available_from_s), np.maximum(halt_ends - halt, now))
    vehicles["ready"], vehicles["until"] = ready, to_ticks(fleet.available_until_s)
    vehicles["halt"], vehicles["halt_left"] = halt, np.maximum(halt_ends - ready, 0)
    vehicles["capacity"], vehicles["service"] = fleet.capacity, fleet.service
    vehicles["wheelchair_places"] = fleet.wheelchair_places
    network._nodes("end_node", fleet.end_node.clip(min=0))
    vehicles["end_node"], vehicles["duty"] = fleet.end_node, to_ticks(fleet.max_duty_s)
    return vehicles


def stop_records(network: RoadNetwork, requests: Requests) -> Records:
    stops = np.zeros(2 * len(requests), dtype=STOP)
    pickup, dropoff = stops[0::2], stops[1::2]
    pickup["node"] = network._nodes("origin", requests.origin)
    dropoff["node"] = network._nodes("destination", requests.destination)
    pickup["seats"], dropoff["seats"] = requests.seats, -requests.seats
    pickup["wheelchairs"], dropoff["wheelchairs"] = requests.wheelchairs, -requests.wheelchairs
    pickup["service"] = dropoff["service"] = requests.service
    pickup["dwell"], dropoff["dwell"] = (
        to_ticks(requests.boarding_s),
        to_ticks(requests.alighting_s),
    )
    pickup["earliest"] = to_ticks(requests.earliest_pickup_s)

    drive = network._ticks(requests.origin, requests.destination)
    promised_drive = drive if requests.direct_s is None else to_ticks(requests.direct_s)
    dropoff["ideal"] = pickup["earliest"] + pickup["dwell"] + promised_drive
    max_delay_s = requests._with_direct_times(promised_drive / TICKS_PER_S).max_delay_s
    dropoff["latest"] = np.minimum(
        dropoff["ideal"] + to_ticks(max_delay_s), to_ticks(requests.latest_dropoff_s)
    )
    pickup["ideal"] = dropoff["ideal"] - pickup["dwell"] - drive
    pickup["latest"] = pickup["earliest"] + to_ticks(requests.max_wait_s)
    pickup["latest"][drive == UNREACHABLE] = -1
    return stops


def adopt_plans(table: Times, stops: Records, vehicles: Records, plans: Plans, now: int) -> Batch:
    """Check the plans, count the riders aboard, and stretch the limits that the plans miss."""
    if len(plans) != len(vehicles):
        raise InputError(f"there are plans for {len(plans)} vehicles, not {len(vehicles)}")
    holder, aboard = np.full(len(stops) // 2, -1), np.zeros(len(stops) // 2, dtype=bool)
    first, longest = plans._first, int(np.diff(plans._first).max())
    batch = Batch(table, stops, vehicles, first, plans._stops, holder, aboard, longest, now, False)
    fault, vehicle, request = _check_plans(batch, np.zeros(len(stops), dtype=bool))
    if fault:
        raise InputError(f"the plan of vehicle {vehicle} " + _FAULTS[fault].format(request=request))
    return batch._replace(is_late=_stretch_limits(batch))


@inlined
def arrival(table: Times, node: int, leave: int, halt: int, stop: Row) -> int:
    """When a vehicle that is done at `node` at `leave` can begin the stop.

    It stands for `halt` only if it has to drive, which keeps the triangle inequality.
    """
    drive = ticks_between(table, node, stop.node) + (halt if node != stop.node else ZERO)
    begin: int = max(leave + drive, stop.earliest)
    return begin


@inlined
def time_at_end(table: Times, vehicle: Row, node: int, leave: int) -> int:
    """When it can be at its end node after a stop at `node`: 0 if it has none, or past NEVER."""
    if vehicle.end_node < 0:
        return ZERO
    drive = ticks_between(table, node, vehicle.end_node)
    if drive == UNREACHABLE:
        return ZERO + NEVER + 1
    return leave + drive + (vehicle.halt if drive else ZERO)


@inlined
def places_of(stop: Row) -> int:
    """Seats and wheelchair places in the two halves of one number, to be counted at once."""
    return int(stop.seats + (stop.wheelchairs << 32))


@inlined
def room_in(vehicle: Row) -> int:
    """Its free places, in the form of `places_of`."""
    free_chairs = vehicle.wheelchair_places - vehicle.wheelchairs
    return int(vehicle.capacity - vehicle.load + (free_chairs << 32))


@inlined
def is_overfull(room: int) -> bool:
    return room & _SIGN_BITS != 0


@kernel
def _check_plans(batch: Batch, seen: Bools) -> tuple[int, int, int]:
    for v in range(len(batch.vehicles)):
        vehicle, route = batch.vehicles[v], plan_of(batch, v)
        for code in route:
            request = code >> 1
            if code >= len(seen):
                return _UNKNOWN, v, request
            if seen[code] or seen[code | 1] or batch.holder[request] not in (-1, v):
                return _REPEATED, v, request
            seen[code], batch.holder[request] = True, v
            if not seen[2 * request]:
                batch.aboard[request] = True
                vehicle.load -= batch.stops[code].seats
                vehicle.wheelchairs -= batch.stops[code].wheelchairs
        node, room = vehicle.node, room_in(vehicle)
        for code in route:
            stop = batch.stops[code]
            if not seen[code | 1]:
                return _UNDELIVERED, v, code >> 1
            if stop.service != vehicle.service:
                return _OTHER_SERVICE, v, code >> 1
            if is_overfull(room) or is_overfull(room - places_of(stop)):
                return _NO_SEAT, v, code >> 1
            if ticks_between(batch.table, node, stop.node) == UNREACHABLE:
                return _NO_PATH, v, code >> 1
            node, room = stop.node, room - places_of(stop)
        if len(route) and time_at_end(batch.table, vehicle, node, ZERO) > NEVER:
            return _NO_WAY_BACK, v, route[-1] >> 1
    return 0, 0, 0


@kernel
def _stretch_limits(batch: Batch) -> bool:
    is_late = False
    for v in range(len(batch.vehicles)):
        vehicle = batch.vehicles[v]
        end, is_stretched = _time_plan(batch, v)
        if end - vehicle.duty > vehicle.ready:  # it must set out later, and ends no later for it
            vehicle.ready = end - vehicle.duty
            end, is_stretched_more = _time_plan(batch, v)
            is_stretched |= is_stretched_more
        until = min(vehicle.until, vehicle.ready + vehicle.duty)
        vehicle.until = max(until, end)
        is_late |= is_stretched | (end > until)
    return is_late


@kernel
def _time_plan(batch: Batch, v: int) -> tuple[int, bool]:
    """Stretch the limits of the plan's stops. Returns when it ends, and whether any was late."""
    vehicle, is_late, end = batch.vehicles[v], False, ZERO
    node, leave, halt = vehicle.node, vehicle.ready, vehicle.halt_left
    for code in plan_of(batch, v):
        stop = batch.stops[code]
        time = arrival(batch.table, node, leave, halt, stop)
        is_late |= time > stop.latest
        stop.latest = max(stop.latest, time)
        node, leave, halt = stop.node, time + stop.dwell, vehicle.halt
        end = max(time, time_at_end(batch.table, vehicle, node, leave))
    return end, is_late


@view
def plan_of(batch: Batch, vehicle: int) -> SmallInts:
    return batch.plan_stops[batch.plan_first[vehicle] : batch.plan_first[vehicle + 1]]


@kernel
def copy_passengers(batch: Batch, vehicle: int, out: SmallInts) -> int:
    """Copy the drop-offs of the riders aboard, in their planned order. Returns their number."""
    count = ZERO
    for code in plan_of(batch, vehicle):
        if batch.aboard[code >> 1]:
            out[count] = code
            count += 1
    return count


@kernel
def route_delay(table: Times, stops: Records, vehicle: Row, route: SmallInts) -> int:
    """The total delay of a route that is known to be feasible."""
    node, leave, halt, delay = vehicle.node, vehicle.ready, vehicle.halt_left, 0
    for code in route:
        stop = stops[code]
        time = arrival(table, node, leave, halt, stop)
        if code & 1:
            delay += time - stop.ideal
        node, leave, halt = stop.node, time + stop.dwell, vehicle.halt
    return delay
