"""Moves vehicles and records what happens. It decides nothing."""

import numpy as np
from numpy.typing import ArrayLike

from pooling_core._arrays import (
    Bools,
    Ints,
    Records,
    check_real,
    check_same_index,
    copy_records,
    offsets,
    real_column,
    spans,
    whole_column,
)
from pooling_core._ticks import (
    LATEST_TIME_S,
    LONGEST_LIMIT_S,
    NEVER,
    TICKS_PER_S,
    UNREACHABLE,
    to_ticks,
)
from pooling_core.errors import InputError
from pooling_core.roads.network import RoadNetwork
from pooling_core.routes._batch import adopt_plans, stop_records
from pooling_core.routes.fleet import Fleet
from pooling_core.routes.plans import Plans
from pooling_core.routes.requests import Requests
from pooling_core.routes.snapshot import Snapshot, check_parts
from pooling_core.simulation._movement import MOVE, VISIT, World, move_vehicles
from pooling_core.simulation._states import fleet_now, new_states
from pooling_core.simulation._timetable import first_pickup_times
from pooling_core.simulation.rebalancer import Rebalancer
from pooling_core.simulation.record import Record, make_record

_MOVES_PER_BLOCK = 65_536


class Simulator:
    """A fleet that follows the plans that it is given, edge by edge, turning only at nodes.

    `simulate` drives it with a dispatcher. To drive it yourself, repeat `advance`, `snapshot` and
    `follow`, and then call `finish`. Requests are named by their rows in `requests`.

    A vehicle drives to its next stop at once. With `just_in_time`, an empty one stays where it is
    until it must leave, and puts off a pickup rather than wait later with that rider aboard. One
    with an end node leaves for it at the last moment, or at `finish`. Where traffic changes, it
    allows twice the driving time in both cases. A rider who cancels drops out of the plans. For
    one who does not appear, the vehicle stands as long as boarding would have taken.
    """

    def __init__(
        self,
        network: RoadNetwork,
        fleet: Fleet,
        requests: Requests,
        *,
        start_s: float = 0.0,
        record_moves: bool = False,
        just_in_time: bool = False,
    ) -> None:
        check_parts(network, fleet, requests)
        check_real("start_s", start_s, 0, LATEST_TIME_S)
        self._network, self._fleet, self._requests = network, fleet, requests
        self._now = int(to_ticks(start_s))
        self._stops = stop_records(network, requests)
        self._is_seen = np.zeros(len(requests), dtype=bool)
        self._direct_s = np.zeros(len(requests))
        self._visits = np.full(len(self._stops), -1, dtype=VISIT)
        self._plans = Plans.empty(len(fleet))
        self._begin = np.empty(0, dtype=np.int64)
        self._states = new_states(network, fleet, self._now)
        self._cancels = to_ticks(requests.cancelled_s)
        self._gone = np.where(requests.no_show, 0, self._cancels)
        self._is_missed = np.zeros(len(requests), dtype=bool)
        self._may_withdraw = bool((self._gone < NEVER).any())
        self._just_in_time, self._allowance, self._is_closing = just_in_time, 1, False
        self._counts = np.zeros(2, dtype=np.int64)
        self._moves: list[Records] = [np.empty(_MOVES_PER_BLOCK * record_moves, dtype=MOVE)]
        self._offered: Snapshot | None = None
        self._set_direct_times(np.arange(len(requests)))

    @property
    def time_s(self) -> float:
        return self._now / TICKS_PER_S

    def advance(self, time_s: float) -> None:
        """Move on to `time_s`. A vehicle that is then on an edge will drive to its end."""
        check_real("time_s", time_s, self.time_s - 0.5 / TICKS_PER_S, LATEST_TIME_S)
        self._now, self._offered = int(to_ticks(time_s)), None
        world = World(
            self._network._outgoing,
            self._network._table,
            self._stops,
            self._plans._first,
            self._plans._stops,
            self._begin,
            self._states,
            self._visits,
            self._gone,
            self._is_missed,
            self._counts,
            self._allowance,
            self._is_closing,
        )
        while not move_vehicles(world, self._now, self._moves[-1]):
            self._moves.append(np.empty(_MOVES_PER_BLOCK, dtype=MOVE))
            self._counts[1] = 0
        if self._may_withdraw:
            self._drop_withdrawn()

    def snapshot(self, offered: ArrayLike = ()) -> Snapshot:
        """The state now, with the requests that are being served and the `offered` ones.

        Its `request_ids` are the requests' rows, in ascending order.
        """
        new = whole_column("offered", offered, None, 0, len(self._requests) - 1)
        for row in new[self._visits["time"][2 * new + 1] >= 0][:1]:
            raise InputError(f"request {row} is offered, but has been delivered")
        first, positions = spans(self._states["next_stop"], self._plans._first[1:])
        codes = self._plans._stops[positions]
        is_open = np.zeros(len(self._requests), dtype=bool)
        is_open[codes >> 1] = is_open[new] = self._is_seen[new] = True
        rows = np.flatnonzero(is_open)
        local = np.empty(len(self._requests), dtype=np.int32)
        local[rows] = np.arange(len(rows))
        self._offered = Snapshot(
            self._network,
            self.time_s,
            fleet_now(self._fleet, self._states),
            self._requests.take(rows)
            ._with_direct_times(self._direct_s[rows])
            ._with(
                cancelled_s=np.full(len(rows), np.inf),
                no_show=np.zeros(len(rows), dtype=bool),
            ),
            plans=Plans(first, 2 * local[codes >> 1] + (codes & 1)),
            request_ids=rows,
        )
        return self._offered

    def follow(self, plans: Plans) -> None:
        """Take up plans made for the last snapshot. They must keep every accepted request."""
        if self._offered is None or self._offered.request_ids is None:
            raise InputError("plans must be made for a snapshot of the present moment")
        before, rows = self._offered._batch, self._offered.request_ids
        vehicles = copy_records(self._offered._vehicles)
        after = adopt_plans(before.table, copy_records(before.stops), vehicles, plans, before.now)
        for faulty, fault in (
            ((before.holder >= 0) & (after.holder < 0), "drop request {}, which was accepted"),
            (before.aboard != after.aboard, "must pick up request {} unless it is aboard"),
            (before.aboard & (before.holder != after.holder), "move request {}, which is aboard"),
        ):
            if faulty.any():
                raise InputError("the plans " + fault.format(rows[faulty.argmax()]))
        codes = 2 * rows[plans._stops >> 1] + (plans._stops & 1)
        self._plans = Plans(plans._first, codes.astype(np.int32))
        may_be_early = self._may_withdraw or (after.stops["earliest"] > after.now).any()
        is_timed = self._just_in_time and may_be_early
        self._begin = first_pickup_times(after) if is_timed else np.zeros_like(codes)
        self._states["next_stop"], self._states["hold"] = plans._first[:-1], vehicles["ready"]
        self._states["target"][np.diff(plans._first) > 0] = -1

    def promise(self, rows: ArrayLike, *, max_wait_s: ArrayLike, max_delay_s: ArrayLike) -> None:
        """Set new limits for these requests, such as the wait and delay that were quoted."""
        check_same_index(rows=rows, max_wait_s=max_wait_s, max_delay_s=max_delay_s)
        index = whole_column("rows", rows, None, 0, len(self._requests) - 1)
        waits, delays = self._requests.max_wait_s.copy(), self._requests.max_delay_s.copy()
        waits[index] = real_column("max_wait_s", max_wait_s, len(index), 0, LONGEST_LIMIT_S)
        delays[index] = real_column("max_delay_s", max_delay_s, len(index), 0, LONGEST_LIMIT_S)
        factors = self._requests.delay_factor.copy()
        factors[index] = 0
        self._requests = self._requests._with(
            max_wait_s=waits, max_delay_s=delays, delay_factor=factors
        )

    def free_vehicles(self) -> tuple[Ints, Ints, Ints]:
        """The vehicles on shift with no stops to make: their rows, nodes, and targets or -1."""
        states = self._states
        is_on_shift = (to_ticks(self._fleet.available_from_s) <= self._now) & (
            states["until"] > self._now
        )
        rows = np.flatnonzero(~self._is_busy() & is_on_shift)
        return rows, states["node"][rows], states["target"][rows]

    def send(self, vehicles: ArrayLike, targets: ArrayLike) -> None:
        """Rebalance free vehicles to these nodes. A target of -1 stops the vehicle."""
        check_same_index(vehicles=vehicles, targets=targets)
        rows = whole_column("vehicles", vehicles, None, 0, len(self._fleet) - 1)
        nodes = whole_column("targets", targets, len(rows), -1, self._network.n_nodes - 1)
        for row in rows[self._is_busy()[rows]][:1]:
            raise InputError(f"vehicle {row} has stops to make, so it cannot be rebalanced")
        no_path = self._network._ticks(self._states["node"][rows], nodes.clip(min=0)) == UNREACHABLE
        for row in rows[no_path & (nodes >= 0)][:1]:
            raise InputError(f"vehicle {row} has no path to its rebalancing target")
        self._states["target"][rows] = nodes

    def rebalance(self, rebalancer: Rebalancer, unserved: ArrayLike, *, service: int = 0) -> None:
        """Send a service's free vehicles where the rebalancer says, given the unserved origins."""
        rows, nodes, targets = self.free_vehicles()
        if (own := self._fleet.service[rows] == service).any():
            origins, times = self._network._nodes("unserved", unserved), self._network.travel_time_s
            self.send(
                rows[own],
                rebalancer.rebalance(self.time_s, nodes[own], targets[own], origins, times),
            )

    def change_traffic(self, network: RoadNetwork) -> None:
        """Drive from now on in a network of the same streets with other travel times."""
        self._allowance = 2
        if network is self._network:
            return
        old, new = self._network._outgoing, network._outgoing
        if not (np.array_equal(old.first, new.first) and (old.other_end == new.other_end).all()):
            raise InputError("a change of traffic must keep the network's nodes and edges")
        self._network, self._offered = network, None
        self._set_direct_times(np.flatnonzero(~self._is_seen))

    def finish(self) -> Record:
        """Drive until every plan is done, and to the end nodes, and return what happened."""
        states, self._is_closing = self._states, True
        has_begun = to_ticks(self._fleet.available_from_s) <= self._now
        states["end_node"][~has_begun & ~self._is_busy()] = -1
        states["target"], has_end = -1, states["end_node"] >= 0
        while (self._is_busy() | (has_end & (states["node"] != states["end_node"]))).any():
            self.advance(self.time_s + 60)
        moves = np.concatenate([*self._moves[:-1], self._moves[-1][: self._counts[1]]])
        requests = self._requests._with_direct_times(self._direct_s.copy())
        return make_record(requests, self._visits, self._is_missed.copy(), states, moves)

    def _is_busy(self) -> Bools:
        is_busy: Bools = self._states["next_stop"] < self._plans._first[1:]
        return is_busy

    def _drop_withdrawn(self) -> None:
        """Take out of the plans the riders who have cancelled, or who were not there."""
        states, plans = self._states, self._plans
        first, positions = spans(states["next_stop"], plans._first[1:])
        rows = plans._stops[positions] >> 1
        has_cancelled = (self._cancels[rows] <= self._now) & (self._visits["time"][2 * rows] < 0)
        is_kept = ~has_cancelled & ~self._is_missed[rows]
        if not is_kept.all():
            self._plans = Plans(offsets(is_kept)[first], plans._stops[positions[is_kept]])
            self._begin = self._begin[positions[is_kept]]
            states["next_stop"] = self._plans._first[:-1]

    def _set_direct_times(self, rows: Ints) -> None:
        """Delay is measured against the traffic in which a request was first offered."""
        requests = self._requests
        if requests.direct_s is None:
            seconds = self._network.travel_time_s(requests.origin[rows], requests.destination[rows])
        else:
            seconds = requests.direct_s[rows]
        self._direct_s[rows] = np.minimum(seconds, LONGEST_LIMIT_S)
