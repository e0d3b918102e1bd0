"""What happened in a simulation: every stop, every rider's times, every metre driven."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pooling_core._arrays import Bools, Floats, Ints, Records
from pooling_core._ticks import TICKS_PER_S, to_ticks
from pooling_core.routes.requests import Requests

METRES_PER_MILE = 1609.344


class StopLog(NamedTuple):
    """One row a stop, sorted by vehicle and then in the order made."""

    vehicle: Ints
    time_s: Floats
    node: Ints
    is_pickup: Bools
    request: Ints


class MoveLog(NamedTuple):
    """One row an edge driven, sorted by vehicle and time. Empty without `record_moves`."""

    vehicle: Ints
    leave_s: Floats
    arrive_s: Floats
    from_node: Ints
    to_node: Ints
    riders: Ints
    is_rebalancing: Bools


@dataclass(frozen=True, eq=False)
class Record:
    """Times are NaN, and the vehicle is -1, for a request that was not served.

    Attributes:
        requests: As simulated, with `direct_s` and the limits that were promised.
        vehicle, pickup_s, dropoff_s, wait_s, delay_s: By request. Delay includes the wait.
        late_s: By request, how far past a limit it was picked up or delivered.
        is_pooled: By request, whether it was aboard for any time with another.
        loaded_m, empty_m, rebalancing_m: By vehicle. Empty driving is toward a pickup or the end
            node.
        rider_m: By vehicle, the distance times the riders aboard.
        return_m: By vehicle, the part of `empty_m` that is toward its end node.
        is_missed: By request, whether a vehicle came and the rider was not there. That stop is
            not in `stops`.
    """

    requests: Requests
    vehicle: Ints
    pickup_s: Floats
    dropoff_s: Floats
    wait_s: Floats
    delay_s: Floats
    late_s: Floats
    is_pooled: Bools
    loaded_m: Floats
    empty_m: Floats
    rebalancing_m: Floats
    rider_m: Floats
    stops: StopLog
    moves: MoveLog
    return_m: Floats = field(default_factory=lambda: np.empty(0))
    is_missed: Bools = field(default_factory=lambda: np.empty(0, dtype=bool))

    @property
    def is_served(self) -> Bools:
        return self.vehicle >= 0

    def figures(self) -> dict[str, float | int | None]:
        """The headline figures. One that is undefined, as a mean of no rides is, is None."""
        served = self.is_served
        figures: dict[str, float | int | None] = {
            "requests": len(served),
            "served": int(served.sum()),
            "service_rate": _ratio(served.sum(), len(served)),
        }
        for name, values in (("wait_s", self.wait_s[served]), ("delay_s", self.delay_s[served])):
            figures[f"mean_{name}"] = _ratio(values.sum(), len(values))
            for percent in (50, 90, 95):
                value = float(np.percentile(values, percent)) if len(values) else None
                figures[f"p{percent}_{name}"] = value
        driven = {"loaded": self.loaded_m, "empty": self.empty_m, "rebalancing": self.rebalancing_m}
        miles = {name: float(metres.sum()) / METRES_PER_MILE for name, metres in driven.items()}
        rider_miles = float(self.rider_m.sum()) / METRES_PER_MILE
        return figures | {
            "promises_broken": int((self.late_s > 0).sum()),
            "max_late_s": float(self.late_s[served].max(initial=0)),
            "share_pooled": _ratio(self.is_pooled.sum(), served.sum()),
            "mean_occupancy": _ratio(rider_miles, sum(miles.values())),
            "mean_occupancy_loaded": _ratio(rider_miles, miles["loaded"]),
            "passenger_miles": rider_miles,
            "vehicle_miles": sum(miles.values()),
            **{f"vehicle_miles_{name}": value for name, value in miles.items()},
            "vehicle_miles_return": float(self.return_m.sum()) / METRES_PER_MILE,
        }


def _ratio(numerator: float | np.number, denominator: float | np.number) -> float | None:
    return float(numerator) / float(denominator) if denominator else None


def make_record(
    requests: Requests, visits: Records, is_missed: Bools, states: Records, moves: Records
) -> Record:
    assert requests.direct_s is not None
    pickup, dropoff = visits["time"][0::2], visits["time"][1::2]
    wait = pickup - to_ticks(requests.earliest_pickup_s)
    delay = wait + dropoff - pickup - to_ticks(requests.boarding_s) - to_ticks(requests.direct_s)
    late = np.maximum(wait - to_ticks(requests.max_wait_s), delay - to_ticks(requests.max_delay_s))
    late = np.maximum(late, dropoff - to_ticks(requests.latest_dropoff_s))
    stops = _stop_log(requests, visits)

    def seconds(ticks: Ints) -> Floats:
        return np.where(dropoff >= 0, ticks / TICKS_PER_S, np.nan)

    return Record(
        requests=requests,
        vehicle=visits["vehicle"][1::2].copy(),
        pickup_s=seconds(pickup),
        dropoff_s=seconds(dropoff),
        wait_s=seconds(wait),
        delay_s=seconds(delay),
        late_s=seconds(np.maximum(late, 0)),
        is_pooled=_is_pooled(stops, len(requests)),
        **{
            name: states[name].copy()
            for name in ("loaded_m", "empty_m", "rebalancing_m", "return_m", "rider_m")
        },
        is_missed=is_missed,
        stops=stops,
        moves=_move_log(moves),
    )


def _stop_log(requests: Requests, visits: Records) -> StopLog:
    made = np.flatnonzero(visits["time"] >= 0)
    codes = made[np.lexsort((visits["order"][made], visits["vehicle"][made]))]
    request, is_pickup = codes >> 1, codes & 1 == 0
    node = np.where(is_pickup, requests.origin[request], requests.destination[request])
    return StopLog(
        visits["vehicle"][codes], visits["time"][codes] / TICKS_PER_S, node, is_pickup, request
    )


def _move_log(moves: Records) -> MoveLog:
    moves = moves.take(np.argsort(moves["vehicle"], kind="stable"))
    return MoveLog(
        moves["vehicle"].astype(np.int64),
        moves["leave"] / TICKS_PER_S,
        moves["arrive"] / TICKS_PER_S,
        moves["from_node"].astype(np.int64),
        moves["to_node"].astype(np.int64),
        moves["load"].astype(np.int64),
        moves["is_rebalancing"] != 0,
    )


def _is_pooled(stops: StopLog, n_requests: int) -> Bools:
    # Every vehicle ends empty, so one running count serves them all.
    aboard = np.cumsum(np.where(stops.is_pickup, 1, -1))
    is_shared_leg = (aboard[:-1] > 1) & (np.diff(stops.time_s) > 0)
    shared_so_far = np.concatenate([[0], np.cumsum(is_shared_leg)])[: len(aboard)]
    signed = np.where(stops.is_pickup, -shared_so_far, shared_so_far)
    return np.bincount(stops.request, signed, n_requests) > 0
