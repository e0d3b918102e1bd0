"""Logit estimation beside xlogit; and what the equilibrium and the search cost by themselves.

Arguments: any of `fit`, `equilibrium` and `search` (default: all). The last two use a made-up
town with a formula for its supply, so that no simulator's time is counted.
"""

import json
import statistics
from functools import partial

import numpy as np
from harness import print_table, real_data, run_parts, timed

import fleetbo
import modechoice

CAPACITIES = {"ride_hailing": 1, "ridepooling": 4, "micro_transit": 10}


def swissmetro(folder):
    rows = np.genfromtxt(folder / "swissmetro.dat", names=True, delimiter="\t")
    rows = rows[np.isin(rows["PURPOSE"], [1, 3]) & (rows["CHOICE"] != 0)]

    def long(column):
        return np.ravel([rows[f"{mode}_{column}"] for mode in ("TRAIN", "SM", "CAR")], order="F")

    situation, mode = np.divmod(np.arange(3 * len(rows)), 3)
    keys = situation, mode, rows["CHOICE"][situation] == mode + 1
    available = long("AV") * ((mode == 1) | (rows["SP"][situation] != 0))
    pays = (mode == 2) | (rows["GA"][situation] == 0)
    columns = {"b_time": long("TT") / 100, "b_cost": long("CO") * pays / 100}
    return keys, available, columns | {"asc_train": mode == 0, "asc_car": mode == 2}


def travelmode(folder):
    rows = np.genfromtxt(folder / "travelmode.csv", names=True, delimiter=";")
    mode = rows["mode"].astype(int)
    columns = {"gc": rows["gc"], "ttme": rows["ttme"], "hinc_air": rows["hinc"] * (mode == 1)}
    columns |= {"asc_air": mode == 1, "asc_train": mode == 2, "asc_bus": mode == 3}
    return (rows["individual"].astype(int), mode, rows["choice"]), np.ones(len(rows)), columns


def fit_ours(keys, available, columns):
    roles = ["situation", "mode", "chosen", "available"]
    table = columns | dict(zip(roles, [*keys, available], strict=True))
    named = {role: role for role in roles}
    fit = modechoice.estimate(modechoice.Survey.from_long(table, attributes=[*columns], **named))
    return fit.estimates, fit.std_errors, fit.log_likelihood


def fit_xlogit(keys, available, columns):
    from xlogit import MultinomialLogit

    (situation, mode, chosen), fit = keys, MultinomialLogit()
    matrix = np.column_stack(list(columns.values()))
    fit.fit(matrix, chosen, [*columns], mode, situation, avail=available, verbose=0)
    by_name = (dict(zip(fit.coeff_names, each, strict=True)) for each in (fit.coeff_, fit.stderr))
    return *by_name, fit.loglikelihood


def bench_fit():
    folder, rows = real_data() / "choice", []
    reference = json.loads((folder / "reference.json").read_text())
    for load in (swissmetro, travelmode):
        survey, published = load(folder), reference[load.__name__]["published"]
        for name, fit in (("modechoice", fit_ours), ("xlogit", fit_xlogit)):
            *found, log_likelihood = fit(*survey)
            misses = [
                max(abs(ours[key] - value) for key, value in published[figure].items())
                for ours, figure in zip(found, ("estimates", "std_errors"), strict=True)
            ]
            misses.append(abs(log_likelihood - published["log_likelihood"]))
            seconds = statistics.median(timed(fit, *survey)[1] for _ in range(21))
            rows.append(
                [load.__name__, name, f"{1e3 * seconds:.1f}", *map("{:.0e}".format, misses)]
            )
    header = ["Survey", "Library", "Fit, ms", "Estimates", "Std. errors", "Log-likelihood"]
    print_table("Median fit time, and largest distance from the published values", header, rows)


class Town:
    """Random trips among 14 zones. A fleet has seat-time to give, and slows as it fills."""

    def __init__(self, count, fleets, discounts):
        rng = np.random.default_rng(0)
        self.direct_s, self.luck = rng.gamma(3, 220, count), rng.random(count)
        self.zones = rng.binomial(13, 0.5, (2, count))
        self.fleets = np.array(fleets)
        full_fares = partial(fleetbo.Tariff().fares, self.direct_s, 4.5 * self.direct_s)
        self.fares = [full_fares(discount=discount) for discount in (0, *discounts)]

    def simulate(self, choices):
        seats = np.sqrt(list(CAPACITIES.values()))
        demand_s = np.bincount(choices, self.direct_s, 4)[:3]
        load = np.append(demand_s / np.maximum(2400 * seats * self.fleets, 1), 0)[choices]
        rate, crowding = (1 + load**4) ** -0.25, load / (1 + load)
        ride_s = self.direct_s * (1 + 0.4 * (np.append(seats, 1)[choices] - 1) * crowding)
        return modechoice.Outcome(served=self.luck < rate, wait_s=500 * crowding, ride_s=ride_s)

    def equilibrium(self, **settings):
        travellers = modechoice.Travellers(
            origin_zone=self.zones[0],
            destination_zone=self.zones[1],
            direct_s=self.direct_s,
            transit_in_vehicle_s=0.7 * self.direct_s,
            transit_out_of_vehicle_s=720,
            transit_fare=2.75,
        )
        start = modechoice.Expectation.for_capacity
        services = [
            modechoice.Service(name, price=fares, start=start(seats), available=fleet > 0)
            for (name, seats), fares, fleet in self.services()
        ]
        model = modechoice.preset("new-york-2017").with_constants({"transit": -3})
        settings = modechoice.EquilibriumSettings(**settings)
        return modechoice.find_equilibrium(model, travellers, services, self, settings=settings)

    def services(self):
        return zip(CAPACITIES.items(), self.fares, self.fleets, strict=True)

    def profit(self, day):
        total = 0
        for index, ((_, seats), fares, fleet) in enumerate(self.services()):
            rode, costs = day.served & (day.choices == index), fleetbo.Costs.for_capacity(seats)
            driven_m = 6 * self.direct_s[rode].sum() / seats**0.5
            money = fleetbo.account(fares[rode], vehicles=fleet, driven_m=driven_m, costs=costs)
            total += money.profit
        return total


def bench_equilibrium():
    rows = []
    for fleets in ((2826, 1000, 526), (800, 1000, 500), (100, 1000, 50), (100, 100, 50)):
        town = Town(17_000, fleets, (0.2, 0.4))
        limit = town.equilibrium(min_days=60, max_days=60).final.expected_shares
        for tolerance in (0.01, 0.002):
            run = town.equilibrium(tolerance=tolerance)
            miss = max(abs(run.final.expected_shares[mode] - limit[mode]) for mode in limit)
            day_ms = 1e3 * run.seconds / run.days
            rows.append([fleets, tolerance, run.days, f"{100 * miss:.2f}", f"{day_ms:.0f}"])
    header = ["Fleets", "Tolerance", "Days", "Worst share from day 60's, points", "ms a day"]
    print_table("Equilibrium of 17,000 travellers and three services", header, rows)


def town_profit(design):
    town = Town(1700, [design[name] for name in CAPACITIES], (0.1, 0.2))
    return town.profit(town.equilibrium().final)


def bench_search():
    highs = zip(CAPACITIES, (800, 300, 150), strict=True)
    space = {name: fleetbo.Integer(0, high) for name, high in highs}
    grid = fleetbo.Search(space, strategy=fleetbo.GridSearch(11)).run(town_profit)
    strategies = {name: fleetbo.BayesianSearch(acquisition=name) for name in ("ei", "pi", "ucb")}
    strategies["ucb, kappa 2"] = fleetbo.BayesianSearch(acquisition="ucb", kappa=2)
    strategies["random"] = fleetbo.RandomSearch()
    fleetbo.Search(space).run(town_profit, evaluations=9)  # pays for the imports
    rows = []
    for name, strategy in strategies.items():
        shares, overheads = [], []
        for seed in range(5):
            search = fleetbo.Search(space, strategy=strategy, seed=seed)
            result, seconds = timed(search.run, town_profit, evaluations=40)
            shares.append(result.best.value / grid.best.value)
            overheads.append(1e3 * (seconds - result.seconds) / 40)
        rows.append(
            [name, f"{np.mean(shares):.1%}", f"{min(shares):.1%}", f"{np.mean(overheads):.1f}"]
        )
    header = ["Strategy", "Mean of 5 seeds", "Worst seed", "Search's own ms an evaluation"]
    print_table("Best profit in 40 evaluations, against a grid of 1,331 points", header, rows)


if __name__ == "__main__":
    run_parts({"fit": bench_fit, "equilibrium": bench_equilibrium, "search": bench_search})
