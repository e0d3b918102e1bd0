"""What tells one set of inputs from another, for work that goes on after a stop."""

import hashlib
from typing import Any

import numpy as np

from ridelab.inputs.streets import Streets
from ridelab.inputs.trips import History, Trips


def inputs_digest(streets: Streets, trips: Trips, history: History | None, *more: Any) -> str:
    """Changes with what was read, and not with where its files lie or with rounding error."""
    arrays = [
        *(value for value in vars(trips.requests).values() if value is not None),
        *(streets.from_node, streets.to_node, streets.travel_time_s, streets.length_m, streets.xy),
        *(array for day in (history.days if history else ()) for array in day),
        *(() if streets.hourly_time_s is None else streets.hourly_time_s),
        *more,
    ]
    digest = hashlib.sha256()
    for array in arrays:
        digest.update((np.round(np.asarray(array, dtype="<f8"), 2) + 0.0).tobytes())
    return digest.hexdigest()
