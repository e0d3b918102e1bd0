"""An equilibrium, a search and a sweep in plain sentences, for the page and the terminal."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from ridelab.report.parts.design_figures import figure, with_margin
from ridelab.report.parts.figures import Figure, counted, window
from ridelab.report.parts.section import Answer
from ridelab.runs.data import RunData
from ridelab.studies.design.intervals import Interval


def equilibrium_answers(run: RunData) -> list[Answer]:
    """Nothing for an earlier release's run."""
    summary = run.summary
    if "riders_from" not in summary:
        return []
    if not summary["served"]:
        return [Answer("Who rides?", "Nobody: no service carries a trip.")]
    return [
        Answer("Who rides?", _who_rides(run)),
        Answer("What does it do to traffic?", traffic(run, summary)),
        Answer("How sure are those two?", _how_sure(run)),
    ]


def traffic(run: RunData, figures: Mapping[str, Any]) -> str:
    def told(name: str) -> str:
        return figure(name).for_run(run).told(abs(figures[name]))

    def change(name: str) -> str:
        return f"{'rises' if figures[name] > 0 else 'falls'} by {told(name)}"

    if figures["vehicle_miles_change"] is None:
        return (
            f"The fleet drives {told('vehicle_miles')}. How much less private cars drive is not"
            " known, since the car is not a mode here: add [modes.car]."
        )
    units = run.units
    factors = ", ".join(
        f"{mode} {grams / units.distance(1):,.0f}"
        for mode, grams in run.summary["co2_factors"].items()
    )
    before = figures["car_miles"] + figures["vehicle_miles"] - figures["vehicle_miles_change"]
    share = f" ({abs(figures['vehicle_miles_change']) / before:.1%})" if before > 1e-6 else ""
    return (
        f"Against no service, all vehicle distance {change('vehicle_miles_change')}{share},"
        f" counting the fleet's {told('vehicle_miles')}. CO2 {change('co2_kg_change')}, for"
        f" {window(run)} (grams a {units.distance_name.removesuffix('s')}: {factors})."
    )


def _who_rides(run: RunData) -> str:
    summary = run.summary
    before = sorted(summary["riders_from"].items(), key=lambda each: -each[1])
    parts = ", ".join(f"{mode} {share:.0%}" for mode, share in before if share >= 0.005)
    rate, wait = (figure(x).for_run(run).told(summary[x]) for x in ("service_rate", "p90_wait_s"))
    return (
        f"{summary['served']:,.0f} of {counted(summary['travellers'], 'trip')}"
        f" ({summary['served'] / summary['travellers']:.1%}). With no service, these would go by:"
        f" {parts}. Of those who ask, {rate} are served, 9 in 10 of them within {wait}."
    )


def _how_sure(run: RunData) -> str:
    """Two standard errors of a binomial count. A full fleet varies less."""
    riders = run.summary["served"]
    chance = 2 * math.sqrt(riders * (1 - riders / run.summary["travellers"]))
    return (
        "They are a model's forecast, from one seed. Chance alone can move the riders by up to"
        f" about {max(chance, 1):,.0f}; a sweep gives intervals. A greater doubt is how"
        " much people like a service (choice.constants), which only counts of its riders settle."
    )


def search_answers(run: RunData) -> list[Answer]:
    best, given = run.summary["best"], run.summary.get("given")
    if best is None or given is None:
        return []
    return [Answer("Is it better than the scenario's own design?", _gain(run, best, given))]


def _gain(run: RunData, best: Mapping[str, Any], given: Mapping[str, Any]) -> str:
    shown, fresh = figure(run.summary["objective"]).for_run(run), best["fresh"]
    seeds = f"{counted(len(fresh['values']), 'fresh seed')}"
    has_limits = any(name.startswith("search.limits.") for name in run.settings)
    kept = f" It keeps the limits on {fresh['within_limits']} of them." * has_limits
    own = f"{shown.label} is {shown.told(best['value'])}"
    if best["point"] == given["point"]:
        text = f"It is the scenario's own: no other was better. {own}"
    else:
        outside = ", which is outside the limits" * (not given["feasible"])
        text = f"{own}, against {shown.told(given['value'])} for the scenario's own{outside}"
    if not fresh["values"]:
        return f"{text}. That is on the search's own seed, which flatters the winner."
    level = _told(shown, Interval(fresh["mean"], fresh["low"], fresh["high"]))
    text += f". On {seeds} it is {level}"
    gain = Interval(**fresh["gain"])
    if best["point"] == given["point"] or gain.mean is None:
        return f"{text}.{kept}"
    doubt = ", which chance could explain" * ((gain.low or 0) < 0 < (gain.high or 0))
    how = "95% interval, paired by seed" if gain.high is not None else "no interval"
    size = gain if gain.mean >= 0 else Interval(-gain.mean, None, gain.low and -gain.low)
    change = f"a {'loss' if gain.mean < 0 else 'gain'} of {_told(shown, size, is_change=True)}"
    return f"{text}, {change} ({how}){doubt}.{kept}"


def _told(shown: Figure, found: Interval, *, is_change: bool = False) -> str:
    unit = "points" if is_change and shown.unit == "%" else shown.with_unit(0).lstrip("0.")
    text = " ".join(with_margin(shown, found)).strip()
    return text + (f" {unit}" if unit == "points" else unit)


def design_notes(run: RunData) -> Iterator[str]:
    """What the design commands' figures rest on, beside New York's defaults."""
    summary = run.summary
    if assumed := summary.get("assumptions"):
        shown = (run.units.shown(name, value) for name, value in assumed.items())
        listed = ", ".join(f"{name} = {value:.4g}" for name, value in shown)
        is_unfitted = any(name.startswith("choice.constants.") for name in assumed)
        advice = " Fit the constants with choice.observed_shares." * is_unfitted
        yield f"Assumed, not measured for this place: {listed}.{advice}"
    if "assumptions" in summary and _has_tax(run):
        yield (
            "Cost and profit count the operator's part of policy.tax_per_ride. Cost a trip, subsidy"
            " a trip and cost recovery leave it out."
        )
    walking = summary.get("travellers_who_would_walk")
    if walking and "walk" not in (summary.get("best") or summary).get("mode_shares", ["walk"]):
        yield (
            f'"Transit" is a walk all the way for {walking / summary["travellers"]:.0%} of the'
            " travellers; [modes.walk] tells the two apart."
        )
    if summary.get("seeds_change_results") is False:
        yield "The seeds changed nothing, so there are no intervals."
    elif summary.get("seeds_change_results") and not summary["seeds_change_demand"]:
        yield "Every seed has the same requests, so the intervals leave out how days differ."
    if earlier := summary.get("earlier_evaluations"):
        yield f"earlier.csv keeps {counted(earlier, 'evaluation')} of an earlier model, unused."


def _has_tax(run: RunData) -> bool:
    """As written, or among the settings that the command varies."""
    tables = "policy", {"optimize": "search"}.get(run.summary["command"], run.summary["command"])
    own = (name for name, value in run.settings.items() if value and name.startswith(tables))
    return any("tax_per_ride" in name for name in own)
