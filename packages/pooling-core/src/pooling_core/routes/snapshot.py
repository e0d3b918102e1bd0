"""Everything that a dispatcher may know at one moment."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np

from pooling_core._arrays import Ints, Records, check_real, check_types, copy_records
from pooling_core._ticks import LATEST_TIME_S, to_ticks
from pooling_core.errors import InputError
from pooling_core.roads.network import RoadNetwork
from pooling_core.routes._batch import Batch, adopt_plans, stop_records, vehicle_records
from pooling_core.routes.fleet import Fleet
from pooling_core.routes.plans import Plans
from pooling_core.routes.requests import Requests


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The fleet, the open requests and the current plans at `time_s`.

    `requests` holds the riders aboard, those accepted and those still without a vehicle; `plans`
    tells them apart, and defaults to none. Where a current plan misses a limit, because traffic
    has slowed, the limit stretches to that plan's time: the rider stays served and gets no later.

    `request_ids` are distinct integers that stay with a request from one snapshot to the next. They
    let a dispatcher reuse its work, which also needs each vehicle to keep its row.
    """

    network: RoadNetwork
    time_s: float
    fleet: Fleet
    requests: Requests
    _: KW_ONLY
    plans: Plans | None = None
    request_ids: Ints | None = None

    def __post_init__(self) -> None:
        check_parts(self.network, self.fleet, self.requests)
        if self.plans is not None:
            check_types(plans=(self.plans, Plans))
        check_real("time_s", self.time_s, 0, LATEST_TIME_S)
        if self.request_ids is None:
            return
        ids = np.asarray(self.request_ids)
        if ids.shape != (len(self.requests),) or (ids.size and ids.dtype.kind not in "iu"):
            raise InputError("request_ids must hold one integer for each request")
        ordered = np.sort(ids)
        for repeated in ordered[1:][ordered[1:] == ordered[:-1]][:1]:
            raise InputError(f"request_ids has {repeated} more than once")
        object.__setattr__(self, "request_ids", ids)

    @cached_property
    def _vehicles(self) -> Records:
        """Before any plan has narrowed their times or filled their seats."""
        return vehicle_records(self.network, self.fleet, int(to_ticks(self.time_s)))

    @cached_property
    def _batch(self) -> Batch:
        plans = Plans.empty(len(self.fleet)) if self.plans is None else self.plans
        vehicles, stops = copy_records(self._vehicles), stop_records(self.network, self.requests)
        return adopt_plans(self.network._table, stops, vehicles, plans, int(to_ticks(self.time_s)))


def check_parts(network: object, fleet: object, requests: object) -> None:
    check_types(network=(network, RoadNetwork), fleet=(fleet, Fleet), requests=(requests, Requests))
