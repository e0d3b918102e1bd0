"""Pricing on Manhattan, 08:00-09:00.

With no argument: the time of the whole command, of each policy's hour, and of one quote.
`experiment`: the policies' profits with a tight and an ample fleet, over five seeds.
`causes`: the tight fleet with one thing changed at a time, on the first seed.
With `--results FILE` it saves each result as it comes, and goes on from those that are there.
"""

import argparse
import json
import sys
import tempfile
import time
from dataclasses import replace
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np
from harness import ROOT, measure, print_table, real_data

import requestpricing
from ridelab.scenario.model import load_scenario, with_settings
from ridelab.studies.design.intervals import interval
from ridelab.studies.price.days import load_days, warm_up_scenario
from ridelab.studies.price.figures import figures
from ridelab.studies.price.market import Market
from ridelab.studies.price.run import run_day
from ridelab.studies.price.tuning import tune, tuned_terms
from ridelab.studies.price.warm_up import WarmUp

SCENARIO = ROOT / "data" / "scenarios" / "manhattan.toml"
POLICIES = ("fixed", "sequential", "batch", "overbook")
FLEETS = {"Tight": 600, "Ample": 2000}
SEEDS = range(5)
TARIFF_HEADER = "Fleet", "Service", "Base fare, $", "A minute", "A mile", "Value of an hour"
# By row: the vehicles, the settings that tuning and every policy share, and the policies.
COMPARED = {
    "Tight": (FLEETS["Tight"], {}, POLICIES),
    "Tight, look-ahead": (FLEETS["Tight"], {"lookahead.enabled": True}, POLICIES[:2]),
    "Ample": (FLEETS["Ample"], {}, POLICIES[:2]),
}
# By row: the policy, and what else is changed. A name with no dot is not a setting: see `price`.
CAUSES = {
    "`sequential`": ("sequential", {}),
    "with no charge for scarcity": ("sequential", {"no_scarcity": True}),
    "with `--no-vehicle-time`": ("sequential", {"pricing.vehicle_time": False}),
    "all asking as the batch closes": ("sequential", {"rough": True}),
    "`batch`": ("batch", {}),
    "all asking as it closes": ("batch", {"rough": True}),
    "with no pairs": ("batch", {"no_pairs": True}),
    "with an hour worth 15% less": ("batch", {"hour_factor": 0.85}),
    "with an hour worth 15% more": ("batch", {"hour_factor": 1.15}),
    "with 5 s batches": ("batch", {"dispatch.batch_s": 5}),
}


@cache
def scenario_of(fleet):
    return with_settings(load_scenario(SCENARIO, data=real_data()), {"fleet.size": fleet})


@cache
def days_of(fleet):
    """Every seed has the same requests and start nodes. It changes the riders' tastes."""
    inputs, earlier = load_days(scenario_of(fleet))
    return inputs, earlier, inputs.streets.road_network(1)


@cache
def warm_up_of(fleet, lookahead):
    _, earlier, network = days_of(fleet)
    scenario = with_settings(scenario_of(fleet), {"lookahead.enabled": lookahead})
    past = Market(warm_up_scenario(scenario), earlier, network, is_rough=True)
    return WarmUp.run(past, threads=1)


def price(fleet, changes):
    settings = {name: value for name, value in changes.items() if "." in name or name == "seed"}
    scenario, (inputs, _, network) = with_settings(scenario_of(fleet), settings), days_of(fleet)
    warm_up = warm_up_of(fleet, scenario.lookahead.is_on)
    market = Market(scenario, warm_up.inputs_of(inputs), network, is_rough="rough" in changes)
    terms = tuned_terms(warm_up, market, scenario.pricing)
    terms = replace(terms, hour_value=terms.hour_value * changes.get("hour_factor", 1))
    if "no_scarcity" in changes:
        terms = replace(terms, scarcity=None)
    build = requestpricing.build_esv_graph

    def build_as_told(*lists, **options):
        return build(*(lists[:3] if "no_pairs" in changes else lists), **options)

    with patch.object(requestpricing, "build_esv_graph", build_as_told):
        day = run_day(market, terms, scenario.pricing.policy, threads=1)
    ledger = day.ledger
    is_paired, shares = ledger.partner >= 0, ledger.choice == requestpricing.SHARED
    return figures(day) | {
        "quoted_wait_s": np.nanmean(ledger.wait_s[:, requestpricing.EXCLUSIVE]),
        "paired": is_paired.mean(),
        "both_accept": (is_paired & shares & shares[ledger.partner]).mean(),
    }


def tuning(fleet, changes):
    trials, scenario = [], with_settings(scenario_of(fleet), changes)
    warm_up = warm_up_of(fleet, scenario.lookahead.is_on)
    tuned = tune(warm_up, scenario.pricing, threads=1, report=trials.append)
    return tuned.model_dump(include={"fixed", "hour_value"}, exclude_none=True) | {"trials": trials}


class Results:
    """Each job's result, kept in a file of JSON lines if there is one."""

    def __init__(self, path, seconds):
        self.path, self.deadline = path, time.monotonic() + seconds
        lines = path.read_text().splitlines() if path and path.exists() else []
        self.known = dict(map(json.loads, lines))

    def of(self, job, fleet, changes):
        key = json.dumps([job.__name__, fleet, changes])
        if key not in self.known:
            if time.monotonic() > self.deadline:
                sys.exit("Stopped at --seconds. Run it again to go on.")
            self.known[key] = job(fleet, changes)
            print(f"Done: {key}", file=sys.stderr)
            if self.path:
                with self.path.open("a") as file:
                    file.write(json.dumps([key, self.known[key]]) + "\n")
        return self.known[key]


def tuned_for(results, fleet, shared=()):
    """Tuning `fixed` begins with the search that the other policies make."""
    tuned = results.of(tuning, fleet, {"pricing.policy": "fixed"} | dict(shared))
    return {f"pricing.{name}": tuned[name] for name in ("fixed", "hour_value")}


def run_policy(results, fleet, policy, seed, other=(), shared=()):
    changes = tuned_for(results, fleet, shared) | {"pricing.policy": policy, "seed": seed}
    return results.of(price, fleet, changes | dict(shared) | dict(other))


def profit_row(runs, baseline):
    def mean(figure, form):
        return f"{sum(map(figure, runs)) / len(runs):{form}}"

    def gain(name):
        gains = [run[name] / base[name] - 1 for run, base in zip(runs, baseline, strict=True)]
        return "" if runs is baseline else interval(gains).text("+.2%")

    return (
        interval([run["profit"] for run in runs]).text(",.0f"),
        gain("profit"),
        gain("steady_profit"),
        mean(lambda run: run["consumer_surplus"], ",.0f"),
        mean(lambda run: run["mode_shares"]["exclusive"], ".1%"),
        mean(lambda run: run["mode_shares"]["shared"], ".1%"),
        " / ".join(
            mean(lambda run, mark=mark: run["prices"]["exclusive"]["quoted"][mark], ".0f")
            for mark in ("p10", "p50", "p90")
        ),
    )


def tariff_rows(name, fare, hour_value):
    for service, part in (("exclusive", 1), ("shared", 1 - fare["discount"])):
        rates = (f"{rate * part * fare['multiplier']:.2f}" for rate in fare[service].values())
        yield name, service, *rates, f"{hour_value[service]:.0f}"


def causes(results):
    runs = {
        label: run_policy(results, FLEETS["Tight"], policy, SEEDS[0], other)
        for label, (policy, other) in CAUSES.items()
    }
    rows = [
        (
            label,
            f"{run['steady_profit'] / runs['`sequential`']['steady_profit'] - 1:+.1%}",
            f"{1 - run['offered_shares']['exclusive']:.1%}",
            f"{run['quoted_wait_s']:.0f}",
            *(f"{run[name]:.1%}" for name in ("paired", "both_accept")),
        )
        for label, run in runs.items()
    ]
    header = ("Run", "Steady profit", "No exclusive offer", "Its wait, s", "Paired", "Both accept")
    print_table("The tight fleet, on the first seed", header, rows)


def unscaled_rows(results, sequential):
    """The search for a tariff's level sees one day, and so may spoil the fit it starts from."""
    fleet = FLEETS["Tight"]
    fit = tuned_for(results, fleet)["pricing.fixed"] | {"multiplier": 1.0, "discount": 0}
    runs = [run_policy(results, fleet, "fixed", seed, {"pricing.fixed": fit}) for seed in SEEDS]
    for policy, own in (("fixed", runs), ("sequential", sequential)):
        yield "Tight, tariff as fitted", f"`{policy}`", *profit_row(own, runs)


def experiment(results):
    rows, tuned, overbooking, everything = [], [], [], []
    for name, (fleet, shared, policies) in COMPARED.items():
        done = {p: [run_policy(results, fleet, p, s, (), shared) for s in SEEDS] for p in policies}
        tuned += tariff_rows(name, *tuned_for(results, fleet, shared).values())
        for policy, runs in done.items():
            rows.append((name, f"`{policy}`", *profit_row(runs, done["fixed"])))
            everything += runs
            if policy == "overbook":
                counts = [run["overbooking"] for run in runs]
                means = (sum(count[key] for count in counts) / len(runs) for key in counts[0])
                overbooking.append((name, *(f"{mean:,.0f}" for mean in means)))
        if name == "Tight":
            rows += unscaled_rows(results, done["sequential"])
    header = ("Fleet", "Policy", "Profit, $", "Over `fixed`", "Steady profit over `fixed`")
    header += ("Riders' surplus, $", "Exclusive", "Shared", "Exclusive quotes, $")
    print_table("Five seeds, with 95% intervals", header, rows)
    print_table("Tuned on the warm-up day", TARIFF_HEADER, tuned)
    print_table("Overbooking", ("Fleet", *everything[0]["overbooking"]), overbooking)
    errors = [
        (run["booked_revenue"] - run["expected_revenue"]) / run["revenue_standard_error"]
        for run in everything
    ]
    print(
        f"\n{len(everything)} runs: {sum(run['promises_broken'] for run in everything)} promises"
        f" broken, {sum(run['batches_at_node_limit'] for run in everything)} batches at the node"
        f" limit. Booked less expected revenue: {min(errors):.2f} to {max(errors):.2f} standard"
        f" errors, and within 2 in {sum(abs(error) < 2 for error in errors)} runs."
    )


def speed():
    with tempfile.TemporaryDirectory() as out:
        cost = measure("-m", "ridelab", "price", SCENARIO, "--data", real_data(), "--out", out)
        tuned = json.loads(Path(out, "summary.json").read_text())["hour_value"]
    print(f"\nThe whole command, with warm-up and tuning: {cost.seconds:.0f} s (target: 60 s).")
    time_policies(tuned)


def time_policies(hour_value):
    """Without the command's progress bar, whose thread interrupts some quotes."""
    runs = {
        policy: price(FLEETS["Ample"], {"pricing.hour_value": hour_value, "pricing.policy": policy})
        for policy in POLICIES[1:]
    }
    rows = [
        (
            f"`{policy}`",
            f"{run['day_seconds']:.1f}",
            *(f"{1e3 * run[f'quote_seconds_{mark}']:.1f}" for mark in ("p50", "p99")),
        )
        for policy, run in runs.items()
    ]
    header = ("Policy", "The hour, s", "A quote, median, ms", "99th percentile, ms")
    print_table("2,000 vehicles (target for `sequential`: 5 ms at the 99th)", header, rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "part", nargs="?", choices=("speed", "experiment", "causes"), default="speed"
    )
    parser.add_argument("--results", type=Path)
    parser.add_argument("--seconds", type=float, default=float("inf"), help="start no job later")
    arguments = parser.parse_args()
    if arguments.part == "speed":
        speed()
    else:
        part = experiment if arguments.part == "experiment" else causes
        part(Results(arguments.results, arguments.seconds))
