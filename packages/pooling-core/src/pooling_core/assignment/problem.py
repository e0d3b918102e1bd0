"""The assignment problem of one batch, and its solutions.

    minimise   sum of the chosen trips' costs  +  penalty * (requests in no chosen trip)
    such that  each vehicle takes at most one trip,
               each request is in at most one chosen trip, and each accepted request is in one.

This is eq. 2.2, except that an accepted request cannot be given up for its penalty.
"""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from pooling_core._arrays import Bools, Floats, Ints, SmallInts, check_real, real_column, spans
from pooling_core._jit import kernel, unsigned
from pooling_core.errors import SolverError
from pooling_core.graphs.trips import TripGraph

DEFAULT_PENALTY = 10_000.0
LARGEST_COST = 1e9


@dataclass(frozen=True, eq=False, kw_only=True)
class AssignmentProblem:
    """Made by `from_graph`. Trips and requests are numbered as in the graph.

    Attributes:
        vehicle, member_first, members: As in `TripGraph`.
        cost: By trip, its cost less that of its vehicle's base trip.
        is_accepted: By request, whether a chosen trip must hold it.
        is_offered: By request, whether any trip holds it. Only these can cost the penalty.
        current: Trips that form a valid solution: the present plans.
        prices: By request, a guess at its dual value, or NaN. It affects only the work.
    """

    vehicle: SmallInts
    member_first: Ints
    members: SmallInts
    cost: Floats
    penalty: float
    is_accepted: Bools
    is_offered: Bools
    current: Ints
    prices: Floats | None = None

    @classmethod
    def from_graph(
        cls, graph: TripGraph, *, cost: ArrayLike | None = None, penalty: float = DEFAULT_PENALTY
    ) -> Self:
        """`cost` has a value for each trip, and is by default its delay in seconds."""
        check_real("penalty", penalty, 0, LARGEST_COST)
        whole = graph.delay_s
        if cost is not None:
            whole = real_column("cost", cost, len(graph), -LARGEST_COST, LARGEST_COST)
        first, n_requests = graph.member_first, len(graph.snapshot.requests)
        current = graph.current[graph.current != graph.base]
        is_accepted, is_offered = np.zeros((2, n_requests), dtype=bool)
        is_accepted[graph.members[spans(first[current], first[current + 1])[1]]] = True
        extra = np.empty(len(graph))
        _fill_in(graph.vehicle, whole, whole[graph.base], graph.members, extra, is_offered)
        return cls(
            vehicle=graph.vehicle,
            member_first=first,
            members=graph.members,
            cost=extra,
            penalty=float(penalty),
            is_accepted=is_accepted,
            is_offered=is_offered,
            current=current,
        )

    def requests_in(self, trips: Ints) -> SmallInts:
        return self.members[spans(self.member_first[trips], self.member_first[trips + 1])[1]]

    def _rows_of(self, trips: Ints, request_row: Ints, vehicle_row: Ints) -> tuple[Ints, Ints]:
        """Each trip's column: the rows of its requests, then its vehicle's. With the offsets."""
        first, positions = spans(self.member_first[trips], self.member_first[trips + 1] + 1)
        rows = request_row.take(self.members.take(positions, mode="clip"))
        rows[first[1:] - 1] = vehicle_row.take(self.vehicle[trips])
        return first, rows

    def objective(self, trips: ArrayLike) -> float:
        """The value of a solution. Raises `SolverError` if the trips are not one."""
        chosen = np.sort(np.asarray(trips, dtype=np.int64))  # any order gives the same sum
        if ((chosen < 0) | (chosen >= len(self.cost))).any():
            raise SolverError("the assignment has a trip that is not in the graph")
        times_served = np.bincount(self.requests_in(chosen), minlength=len(self.is_accepted))
        if np.bincount(self.vehicle[chosen]).max(initial=0) > 1 or (times_served > 1).any():
            raise SolverError("the assignment uses a vehicle or a request twice")
        if not times_served[self.is_accepted].all():
            raise SolverError("the assignment drops an accepted request")
        unserved = self.is_offered.sum() - times_served.sum()
        return float(self.cost[chosen].sum() + self.penalty * unserved)


@kernel
def _fill_in(
    vehicle: SmallInts, whole: Floats, base: Floats, members: SmallInts, extra: Floats, marks: Bools
) -> None:
    for trip in range(len(whole)):
        extra[trip] = whole[trip] - base[unsigned(vehicle[trip])]
    for at in range(len(members)):
        marks[unsigned(members[at])] = True


@dataclass(frozen=True, eq=False, kw_only=True)
class Assignment:
    """A valid solution. None is cheaper than `lower_bound`, which is -inf if nothing is proved."""

    trips: Ints
    objective: float
    lower_bound: float
    prices: Floats | None = None

    @property
    def gap(self) -> float:
        return max(self.objective - self.lower_bound, 0.0)


class Solver(Protocol):
    def solve(self, problem: AssignmentProblem) -> Assignment: ...
