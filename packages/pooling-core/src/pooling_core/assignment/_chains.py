"""From an LP's solution to a whole one, by chains of exchanges.

A trip covers some *rows*: its requests and its vehicle. Under any prices, an assignment costs their
bound, plus the slack of each trip in it, plus an idle cost for each row that it leaves uncovered.
None of these is negative, and at the LP's prices nearly all are zero in the LP's own solution.

So start from the trips that the LP mostly takes, and attack each cost that is left. Cover its row
by another trip, put out the trips in the way, cover their rows in turn, and so on. A depth-first
search finds the chain that saves most, and is short because any dear step ends it.
"""

from typing import NamedTuple

import numpy as np

from pooling_core._arrays import Floats, Ints, Records, offsets, owners, spans
from pooling_core._jit import ZERO, inlined, kernel, unsigned
from pooling_core.assignment._model import EPSILON
from pooling_core.assignment._prices import Market, Pricing
from pooling_core.assignment.problem import AssignmentProblem

_LONGEST, _MOST_OPEN = 24, 6  # steps of a chain, and rows that wait to be covered
_RUINOUS = 20  # times any other cost, to strand an accepted request
_FREE = -1

_STEP = np.dtype(
    [(name, "i8") for name in ("head", "tail", "option", "trip")]
    + [(name, "f8") for name in ("spent", "saved")],
    align=True,
)


class Cover(NamedTuple):
    """The trips on offer, and after them one for each row, which leaves it idle."""

    row_first: Ints  # by trip, into `rows`
    rows: Ints
    cost: Floats  # by trip
    option_first: Ints  # by row, into `options`
    options: Ints  # the trips that cover it, the cheapest first
    holder: Ints  # by row: its trip in the solution


class Chain(NamedTuple):
    """Working space. Marks hold the depth at which they were made, or _FREE."""

    steps: Records
    queue: Ints  # the rows that have lost their trip
    covered_at: Ints  # by row
    put_out_at: Ints  # by trip
    best: Ints  # the trips of the best chain


class Effort(NamedTuple):
    outlays: tuple[float, ...]  # on one chain, in a request's typical costs: a pass for each
    steps: int  # of one search


QUICK = Effort((0.05, 0.1, 0.2, 0.4, 0.8, 1.6, np.inf), 1000)


def round_by_chains(
    problem: AssignmentProblem, market: Market, trips: Ints, start: Ints, effort: Effort
) -> Ints:
    """Choose among ascending `trips`, which hold `start`. It may leave an accepted request out."""
    cover, n_trips = _cover_of(problem, market.best, trips), len(trips)
    held = np.searchsorted(trips, start)
    first, positions = spans(cover.row_first[held], cover.row_first[held + 1])
    cover.holder[cover.rows[positions]] = held[owners(first)]
    widest = int(np.diff(cover.row_first).max())
    chain = Chain(
        np.empty(_LONGEST + 1, dtype=_STEP),
        np.empty((_LONGEST + 1) * widest**2, dtype=np.int64),
        np.full(len(cover.holder), _FREE),
        np.full(len(cover.cost), _FREE),
        np.empty(_LONGEST, dtype=np.int64),
    )
    for outlay in effort.outlays:
        _improve(cover, chain, outlay * market.scale, effort.steps)
    return trips[np.flatnonzero(np.bincount(cover.holder[cover.holder < n_trips]))]


def _cover_of(problem: AssignmentProblem, pricing: Pricing, trips: Ints) -> Cover:
    vehicles, n_requests = problem.vehicle[trips], len(pricing.prices)
    idle = np.arange(n_requests + len(pricing.best_cost))
    first, rows = problem._rows_of(trips, idle[:n_requests], idle[n_requests:])
    slack = pricing.net_cost[trips] - pricing.best_cost[vehicles]
    unserved = np.where(problem.is_accepted, np.inf, problem.penalty - pricing.prices)
    unserved = np.minimum(unserved, _RUINOUS * (problem.penalty + slack.max())) * problem.is_offered
    cost = np.concatenate([slack, unserved, -pricing.best_cost])

    first, rows = np.append(first, first[-1] + 1 + idle), np.append(rows, idle)
    option_first, options = offsets(np.bincount(rows)), np.empty_like(rows)
    cover = Cover(first, rows, cost, option_first, options, len(trips) + idle)
    _list_options(cover, _cheapest_first(cost), option_first.copy())
    return cover


def _cheapest_first(cost: Floats) -> Ints:
    """In single precision, whose bits sort as the numbers do. It is far quicker than `argsort`."""
    bits = np.abs(cost).astype(np.float32).view(np.int32).astype(np.int64)
    return np.sort(bits << 32 | np.arange(len(cost))) & 0xFFFF_FFFF


@kernel
def _list_options(cover: Cover, cheapest_first: Ints, cursor: Ints) -> None:
    for trip in cheapest_first:
        for at in range(cover.row_first[trip], cover.row_first[trip + 1]):
            cover.options[cursor[cover.rows[at]]] = trip
            cursor[cover.rows[at]] += 1


@inlined
def _put_out(cover: Cover, chain: Chain, trip: int, depth: int, step: Records) -> None:
    chain.put_out_at[trip] = depth
    step.saved += cover.cost[trip]
    idle = len(cover.cost) - len(cover.holder)
    for at in range(cover.row_first[trip], cover.row_first[trip + 1]):
        row = cover.rows[unsigned(at)]
        chain.queue[unsigned(step.tail)] = row
        # A row that costs nothing when idle needs no step of its own.
        step.tail += (chain.covered_at[unsigned(row)] == _FREE) & (
            cover.cost[unsigned(idle + row)] > EPSILON
        )


@inlined
def _fits(cover: Cover, chain: Chain, trip: int) -> bool:
    fits = chain.put_out_at[unsigned(trip)] == _FREE
    for at in range(cover.row_first[trip], cover.row_first[trip + 1]):
        fits &= chain.covered_at[unsigned(cover.rows[unsigned(at)])] == _FREE
    return bool(fits)


@inlined
def _take(cover: Cover, chain: Chain, trip: int, depth: int) -> None:
    """Add the trip, and make the state after it the next step's."""
    step, following = chain.steps[depth], chain.steps[depth + 1]
    step.trip, following.head, following.tail = trip, step.head, step.tail
    following.spent, following.saved = step.spent + cover.cost[trip], step.saved
    for at in range(cover.row_first[trip], cover.row_first[trip + 1]):
        chain.covered_at[unsigned(cover.rows[unsigned(at)])] = depth
    for at in range(cover.row_first[trip], cover.row_first[trip + 1]):
        holder = cover.holder[unsigned(cover.rows[unsigned(at)])]
        if chain.put_out_at[unsigned(holder)] == _FREE:
            _put_out(cover, chain, holder, depth, following)
    while following.head < following.tail and chain.covered_at[chain.queue[following.head]] >= 0:
        following.head += 1


@inlined
def _undo(cover: Cover, chain: Chain, depth: int) -> None:
    trip = chain.steps[depth].trip
    for at in range(cover.row_first[trip], cover.row_first[trip + 1]):
        row = unsigned(cover.rows[unsigned(at)])
        chain.covered_at[row], holder = _FREE, unsigned(cover.holder[row])
        if chain.put_out_at[holder] == depth:
            chain.put_out_at[holder] = _FREE


@inlined
def _best_chain(cover: Cover, chain: Chain, out: int, outlay: float, steps_left: int) -> int:
    """Find what best replaces a trip of the solution. Returns its length, or -1 if none gains."""
    depth, length, gain, step = ZERO, ZERO - 1, EPSILON, chain.steps[0]
    step.head, step.tail, step.spent, step.saved = 0, 0, 0.0, 0.0
    _put_out(cover, chain, out, ZERO + _LONGEST, step)
    if step.tail == 0:
        length, depth = ZERO, ZERO - 1
    else:
        step.option = cover.option_first[chain.queue[0]]
    while depth >= 0:
        step, following = chain.steps[depth], chain.steps[depth + 1]
        is_over = step.option == cover.option_first[chain.queue[step.head] + 1] or steps_left == 0
        trip = ZERO if is_over else cover.options[unsigned(step.option)]
        if is_over or step.spent + cover.cost[trip] >= min(outlay, step.saved - gain):
            depth -= 1
            if depth >= 0:
                _undo(cover, chain, depth)
            continue
        step.option += 1
        if not _fits(cover, chain, trip):
            continue
        steps_left -= 1
        _take(cover, chain, trip, depth)
        if following.head == following.tail:
            gain, length = following.saved - following.spent, depth + 1
            for index in range(length):
                chain.best[index] = chain.steps[index].trip
        elif depth + 1 < _LONGEST and following.tail - following.head <= _MOST_OPEN:
            following.option = cover.option_first[chain.queue[following.head]]
            depth += 1
            continue
        _undo(cover, chain, depth)
    chain.put_out_at[out] = _FREE
    return length


@inlined
def _release(cover: Cover, trip: int) -> None:
    for at in range(cover.row_first[trip], cover.row_first[trip + 1]):
        cover.holder[cover.rows[at]] = len(cover.cost) - len(cover.holder) + cover.rows[at]


@kernel
def _improve(cover: Cover, chain: Chain, outlay: float, steps: int) -> None:
    """Try once to replace each trip of the solution that has a cost."""
    for row in range(len(cover.holder)):
        out = cover.holder[row]
        if cover.cost[out] <= EPSILON or cover.rows[cover.row_first[out]] != row:
            continue
        length = _best_chain(cover, chain, out, outlay, steps)
        if length >= 0:
            _release(cover, out)
        for trip in chain.best[: max(length, 0)]:
            for at in range(cover.row_first[trip], cover.row_first[trip + 1]):
                _release(cover, cover.holder[cover.rows[at]])
                cover.holder[cover.rows[at]] = trip
