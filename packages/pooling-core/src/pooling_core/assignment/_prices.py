"""Request prices, and the lower bound that any prices give.

Charge each request a price u, and let every vehicle pick its own best trip regardless of the
others. Then no assignment is cheaper than

    sum of u  +  sum over vehicles of  min(0, min over its trips of (cost - u of the members)),

provided that no request that may be left unserved is priced above the penalty. A trip's *slack*
is how much dearer it is than its vehicle's best; an assignment with that trip costs at least the
bound plus the slack.
"""

from typing import NamedTuple

import numpy as np

from pooling_core._arrays import Bools, Floats, Ints, SmallInts, offsets, owners, spans
from pooling_core._intrinsics import pick
from pooling_core._jit import ZERO, inlined, kernel, unsigned, wide
from pooling_core.assignment.problem import AssignmentProblem

_SHORTLIST = 8  # trips a request, in the ascent
_STEPS_PER_ROUND = (20, 40)
_SPEED_UP, _SLOW_DOWN = 1.3, 0.55
_NO_KEY = 2**63 - 1
_DEAR = 5  # times the typical cost
_STEPS_TOWARD, _MOMENTUM, _PATIENCE, _CAUTION = 100, 0.85, 10, 0.7


class Trips(NamedTuple):
    vehicle: SmallInts
    member_first: Ints
    members: SmallInts
    cost: Floats


class Pricing(NamedTuple):
    """What a set of prices makes of the trips."""

    prices: Floats  # by request
    net_cost: Floats  # by trip: its cost less its members' prices
    best_cost: Floats  # by vehicle: the least net cost, or 0
    best_trip: Ints  # by vehicle, or -1


class Market:
    """Prices one problem's trips, and keeps the prices that gave the best bound.

    `scale` is the typical cost of serving a request.
    """

    def __init__(self, problem: AssignmentProblem) -> None:
        self._problem = problem
        self._trips = Trips(problem.vehicle, problem.member_first, problem.members, problem.cost)
        self._ceiling = np.where(problem.is_accepted, np.inf, problem.penalty)
        self._offered = np.flatnonzero(problem.is_offered)
        self._place = np.cumsum(problem.is_offered) - 1  # by request, in `_offered`
        self.bound = -np.inf
        guess = np.full(len(problem.is_offered), np.inf)
        _cheapest_share(self._trips, guess)
        self.scale = max(float(np.abs(guess[problem.is_offered]).mean()), 1e-3)
        if problem.prices is not None:
            guess = np.where(np.isfinite(problem.prices), problem.prices, guess)
        self.best = self.offer(guess)

    def price(self, prices: Floats) -> Pricing:
        pricing = self._blank(prices, self._trips)
        _price_trips(self._trips, pricing)
        return pricing

    def offer(self, prices: Floats) -> Pricing:
        """Price every trip, and keep the result if its bound is the best so far."""
        pricing = self.price(np.minimum(prices, self._ceiling) * self._problem.is_offered)
        bound = float(pricing.prices.sum() + pricing.best_cost.sum())
        if bound > self.bound:
            self.bound, self.best = bound, pricing
        return pricing

    def ascend(self) -> None:
        """Raise the bound by cheap steps on shortlists, so that the LP starts nearly solved."""
        pricing, steps = self.best, np.full(len(self._ceiling), self.scale / 8)
        listed = np.zeros(len(self._trips.cost), dtype=bool)
        listed[self._problem.current] = True
        for n_steps in _STEPS_PER_ROUND:
            listed |= self.shortlist(pricing, _SHORTLIST)
            trips = _take(self._trips, np.flatnonzero(listed))
            prices = pricing.prices.copy()
            work = self._blank(prices.copy(), trips), np.zeros((2, len(prices)), dtype=np.int64)
            _ascend(trips, *work, self._offered, self._ceiling, steps, n_steps, prices)
            pricing = self.offer(prices)
            np.clip(steps, self.scale / 50, None, out=steps)

    def approach(self, objective: float, enough: float, rows: Ints) -> None:
        """Raise the bound toward a solution's objective, judging by these trips alone."""
        trips, prices = _take(self._trips, rows), self.best.prices.copy()
        work = self._blank(prices.copy(), trips), np.zeros(len(prices), np.int64), 0 * prices
        _approach(trips, *work, self._offered, self._ceiling, (objective, enough), prices)
        self.offer(prices)

    def uncontested(self) -> Ints:
        """The vehicles' best trips that share no request with another's."""
        picked, first = self.best.best_trip[self.best.best_trip >= 0], self._trips.member_first
        is_shared = self._takers()[self._problem.requests_in(picked)] > 1
        return np.delete(picked, owners(offsets(first[picked + 1] - first[picked]))[is_shared])

    def is_bidding(self) -> bool:
        """Whether any dear request's price is still unsettled, and so may be far off."""
        prices, takers = self.best.prices, self._takers()
        is_unsettled = (takers > 1) | ((takers == 0) & (prices < self._ceiling))
        return bool((is_unsettled & (prices > _DEAR * self.scale)).any())

    def _takers(self) -> Ints:
        members = self._problem.requests_in(self.best.best_trip[self.best.best_trip >= 0])
        return np.bincount(members, minlength=len(self._ceiling))

    def slack(self, pricing: Pricing) -> Floats:
        return pricing.net_cost - pricing.best_cost[self._trips.vehicle]

    def shortlist(self, pricing: Pricing, length: int) -> Bools:
        """Mark, for each request, the `length` trips of least slack that hold it."""
        keys = np.full((len(self._offered), length), _NO_KEY)
        _shortlist(self._trips, pricing, self._place, np.full(len(self._place), _NO_KEY), keys)
        marked = np.zeros(len(self._trips.cost), dtype=bool)
        marked[keys[keys < _NO_KEY] & 0xFFFF_FFFF] = True
        return marked

    def _blank(self, prices: Floats, trips: Trips) -> Pricing:
        n_vehicles = int(self._trips.vehicle[-1]) + 1
        return Pricing(
            prices, np.empty(len(trips.cost)), np.empty(n_vehicles), np.empty(n_vehicles, np.int64)
        )


def _take(trips: Trips, rows: Ints) -> Trips:
    first, positions = spans(trips.member_first[rows], trips.member_first[rows + 1])
    return Trips(trips.vehicle[rows], first, trips.members[positions], trips.cost[rows])


@kernel
def _cheapest_share(trips: Trips, share: Floats) -> None:
    at = ZERO
    for trip in range(len(trips.cost)):
        end = trips.member_first[trip + 1]
        each = trips.cost[trip] / max(end - at, 1)
        while at < end:
            request, at = unsigned(trips.members[unsigned(at)]), at + 1
            share[request] = min(share[request], each)


@kernel
def _price_trips(trips: Trips, pricing: Pricing) -> None:
    for v in range(len(pricing.best_cost)):
        pricing.best_cost[v], pricing.best_trip[v] = 0.0, -1
    at = ZERO
    for trip in range(len(trips.cost)):
        net, v = trips.cost[trip], unsigned(trips.vehicle[trip])
        while at < trips.member_first[trip + 1]:
            net -= pricing.prices[unsigned(trips.members[unsigned(at)])]
            at += 1
        pricing.net_cost[trip] = net
        if net < pricing.best_cost[v]:
            pricing.best_cost[v], pricing.best_trip[v] = net, trip


@inlined
def _count_takers(trips: Trips, pricing: Pricing, offered: Ints, takers: Ints) -> float:
    """Count the vehicles that pick each request, and return the bound."""
    bound = 0.0
    for request in offered:
        takers[request] = 0
        bound += pricing.prices[request]
    for trip in pricing.best_trip:
        if trip >= 0:
            bound += pricing.net_cost[trip]
            for at in range(trips.member_first[trip], trips.member_first[trip + 1]):
                takers[trips.members[at]] += 1
    return bound


@kernel
def _ascend(
    trips: Trips,
    pricing: Pricing,
    tallies: Ints,
    offered: Ints,
    ceiling: Floats,
    steps: Floats,
    n_steps: int,
    best_prices: Floats,
) -> None:
    """Raise the price of a request that nobody picks, and lower it if several do.

    Each request has its own step, which grows while its direction holds and shrinks when it
    turns. One step for all would not do: some prices must climb to the penalty.
    """
    takers, last_direction, best = tallies[0], tallies[1], -np.inf
    for _ in range(n_steps):
        _price_trips(trips, pricing)
        bound = _count_takers(trips, pricing, offered, takers)
        for request in offered:
            price = pricing.prices[request]
            if bound > best:
                best_prices[request] = price
            direction = max(1 - takers[request], -1)
            if direction == 0 or (direction > 0 and price >= ceiling[request]):
                continue
            if last_direction[request] != 0:
                steps[request] *= _SPEED_UP if direction == last_direction[request] else _SLOW_DOWN
            last_direction[request] = direction
            pricing.prices[request] = min(price + direction * steps[request], ceiling[request])
        best = max(best, bound)


@kernel
def _approach(
    trips: Trips,
    pricing: Pricing,
    takers: Ints,
    direction: Floats,
    offered: Ints,
    ceiling: Floats,
    aims: tuple[float, float],
    best_prices: Floats,
) -> None:
    """Subgradient steps with momentum, each as long as the distance left to the target (Polyak).

    `_ascend` stalls where many prices must move together, and these steps do not.
    """
    (target, enough), best, boldness, failures = aims, -np.inf, 1.0, 0
    for _ in range(_STEPS_TOWARD):
        _price_trips(trips, pricing)
        bound, norm = _count_takers(trips, pricing, offered, takers), 0.0
        for request in offered:
            price = pricing.prices[request]
            if bound > best:
                best_prices[request] = price
            push = min(1 - takers[request], 1 if price < ceiling[request] else 0)
            direction[request] = _MOMENTUM * direction[request] + push
            norm += direction[request] * direction[request]
        if bound >= enough or norm < 1e-9:
            return
        failures = 0 if bound > best else failures + 1
        if failures == _PATIENCE:
            boldness, failures = boldness * _CAUTION, 0
        best, step = max(best, bound), boldness * (target - bound) / norm
        for request in offered:
            moved = pricing.prices[request] + step * direction[request]
            pricing.prices[request] = min(moved, ceiling[request])


@kernel
def _shortlist(trips: Trips, pricing: Pricing, place: Ints, to_beat: Ints, keys: Ints) -> None:
    """A key holds a slack in single precision, whose bits sort as it does, and then the trip.

    `to_beat` repeats each list's last key by request, in an array that stays in the cache.
    """
    at = ZERO
    for trip in range(len(trips.cost)):
        slack = pricing.net_cost[trip] - pricing.best_cost[unsigned(trips.vehicle[trip])]
        key, end = wide(np.float32(slack).view(np.int32)) << 32 | trip, trips.member_first[trip + 1]
        while at < end:
            request, at = unsigned(trips.members[unsigned(at)]), at + 1
            if key < to_beat[request]:
                row, carried = keys[unsigned(place[request])], key
                for slot in range(len(row)):
                    old, stays = row[slot], row[slot] < carried
                    row[slot], carried = pick(stays, old, carried), pick(stays, carried, old)
                to_beat[request] = row[-1]
