"""Which vehicles are near enough to which pickups to be worth a closer look."""

from pooling_core._arrays import Ints
from pooling_core.roads._reach import Lists
from pooling_core.routes.snapshot import Snapshot


def near_vehicles(snapshot: Snapshot, requests: Ints, threads: int | None = 1) -> Lists:
    """For each of the requests, the vehicles that can drive to its pickup in time, ascending."""
    vehicles, pickups = snapshot._batch.vehicles, snapshot._batch.stops.take(2 * requests)
    return snapshot.network._in_time(
        vehicles["node"], vehicles["ready"], pickups["node"], pickups["latest"], threads
    )
