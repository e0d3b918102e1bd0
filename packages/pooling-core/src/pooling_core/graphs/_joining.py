"""From the stores that threads have filled to one, sorted by vehicle."""

from typing import NamedTuple

import numpy as np

from pooling_core._arrays import Ints
from pooling_core._jit import in_threads, kernel, unsigned
from pooling_core.graphs._trip_store import TripStore, copy_into, new_store


class Runs(NamedTuple):
    """By vehicle, where its trips are. The three columns count trips, members and stops."""

    part: Ints
    begin: Ints  # in that part
    size: Ints
    to: Ints  # in the joined store


def find_runs(parts: list[tuple[TripStore, int]], original: Ints) -> Runs:
    """Vehicle v is to get the trips that some part lists for `original[v]`."""
    bounds = [_bounds(*part) for part in parts]
    firsts, run = np.concatenate(bounds), np.empty(len(original) + 1, dtype=np.int64)
    run[firsts[:, 0]] = np.arange(len(firsts))
    run, counts = run[original], np.ascontiguousarray(firsts[:, 1:])
    begin = counts.take(run, axis=0)
    size = counts.take(run + 1, axis=0) - begin
    home = np.repeat(np.arange(len(parts)), list(map(len, bounds)))[run]
    return Runs(home, begin, size, size.cumsum(axis=0) - size)


def _bounds(part: TripStore, count: int) -> Ints:
    """A row for each vehicle: it, and its first trip, member and stop. The last row's is -1."""
    is_cut = np.ones(count + 1, dtype=bool)
    is_cut[1:-1] = part.vehicle[:count][1:] != part.vehicle[:count][:-1]
    cuts = np.flatnonzero(is_cut)
    vehicles = np.append(part.vehicle[cuts[:-1]], -1)
    return np.column_stack([vehicles, cuts, part.member_first[cuts], part.route_first[cuts]])


def join_stores(parts: list[tuple[TripStore, int]], runs: Runs, threads: int = 1) -> TripStore:
    whole = new_store(*(runs.to[-1] + runs.size[-1]))

    def copy(number: int) -> None:
        _copy_runs(parts[number][0], np.flatnonzero(runs.part == number), runs, whole)

    in_threads(copy, range(len(parts)), threads)
    return whole


@kernel
def _copy_runs(part: TripStore, vehicles: Ints, runs: Runs, whole: TripStore) -> None:
    for v in vehicles:
        begin, size, to = runs.begin[v], runs.size[v], runs.to[v]
        for index in range(size[0]):
            old, new = unsigned(begin[0] + index), unsigned(to[0] + index)
            old_end, new_end = unsigned(begin[0] + index + 1), unsigned(to[0] + index + 1)
            whole.vehicle[new], whole.delay[new] = v, part.delay[old]
            whole.member_first[new_end] = part.member_first[old_end] + to[1] - begin[1]
            whole.route_first[new_end] = part.route_first[old_end] + to[2] - begin[2]
        copy_into(whole.members[to[1] :], part.members[begin[1] :], size[1])
        copy_into(whole.routes[to[2] :], part.routes[begin[2] :], size[2])
