"""`ridelab equilibrium`."""

from typing import Annotated

from typer import Option

from ridelab.errors import InputError
from ridelab.flags import Data, Out, ScenarioFile, Seed, Threads
from ridelab.terminal import say_where


def equilibrium(
    scenario: ScenarioFile,
    *,
    method: Annotated[
        str | None, Option(metavar="NAME", help="rtv, matching or insertion.")
    ] = None,
    transit_share: Annotated[
        float | None,
        Option(metavar="SHARE", help="First fit transit's constant to this share, such as 0.06."),
    ] = None,
    seed: Seed = None,
    threads: Threads = None,
    data: Data = None,
    out: Out,
) -> None:
    """Find the mode shares and profit once travellers have learned what the services are like."""
    from ridelab.design import display
    from ridelab.design.calibrate import with_transit_share
    from ridelab.design.output.equilibrium import write_equilibrium
    from ridelab.design.settle import settle
    from ridelab.run_folder import check_out
    from ridelab.scenario.files import load_scenario

    if transit_share is not None and not 0 < transit_share < 1:
        raise InputError(f"--transit-share is {transit_share:g}; it must be above 0 and below 1")
    flags = {"equilibrium.dispatch": ("--method", method), "seed": ("--seed", seed)}
    settings = load_scenario(scenario, data=data, flags=flags)
    check_out(out)
    [market] = display.prepare([settings], threads)
    if transit_share is not None:
        settings = with_transit_share(settings, market, transit_share, threads)
    settled = settle(settings, market, threads=threads, progress=display.day_reporter(settings))
    write_equilibrium(out, settings, market, settled)
    display.show_figures(settings, settled.figures)
    say_where(out)
