"""`ridelab price`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ridelab.flags import Data, Out, ScenarioFile, Seed, Threads
from ridelab.terminal import say_where


def price(
    scenario: ScenarioFile,
    *,
    policy: Annotated[
        str | None,
        Option(metavar="NAME", help="fixed, sequential (default), batch or overbook."),
    ] = None,
    fleet: Annotated[int | None, Option(metavar="N", help="Vehicles in both fleets.")] = None,
    warm_up: Annotated[
        Path | None, Option(metavar="FILE", help="Another day's requests, to learn from.")
    ] = None,
    vehicle_time: Annotated[
        bool | None,
        Option(
            "--vehicle-time/--no-vehicle-time",
            help="Charge each ride for what its vehicle's time could earn (default: on).",
        ),
    ] = None,
    seed: Seed = None,
    threads: Threads = None,
    data: Data = None,
    out: Out,
) -> None:
    """Price each request for an exclusive and a shared fleet that compete with a taxi."""
    from ridelab.pricing.session import price_scenario
    from ridelab.run_folder import check_out
    from ridelab.scenario.files import load_scenario

    flags = {
        "pricing.policy": ("--policy", policy),
        "fleet.size": ("--fleet", fleet),
        "pricing.warm_up.requests": ("--warm-up", warm_up),
        "pricing.vehicle_time": ("--vehicle-time", vehicle_time),
        "seed": ("--seed", seed),
    }
    settings = load_scenario(scenario, data=data, flags=flags)
    check_out(out)
    price_scenario(settings, out, threads)
    say_where(out)
