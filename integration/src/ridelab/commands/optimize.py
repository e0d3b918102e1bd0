"""`ridelab optimize`."""

from typing import Annotated

from typer import Option

from ridelab.flags import Data, Out, ScenarioFile, Scheduler, Seed, Workers
from ridelab.terminal import say_where


def optimize(
    scenario: ScenarioFile,
    *,
    evaluations: Annotated[
        int | None, Option(metavar="N", help="Designs to try, with those already in --out.")
    ] = None,
    objective: Annotated[
        str | None, Option(metavar="NAME", help="profit (default) or welfare.")
    ] = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    seed: Seed = None,
    data: Data = None,
    out: Out,
) -> None:
    """Search for the best fleets and discounts. The same command goes on after a kill."""
    from ridelab.design import display
    from ridelab.design.batch import pools
    from ridelab.design.optimize import DesignJob, find_optimum, replicates
    from ridelab.design.output.optimize import write_optimum
    from ridelab.run_folder import JOURNAL, check_out
    from ridelab.scenario.files import load_scenario

    flags = {
        "search.evaluations": ("--evaluations", evaluations),
        "search.objective": ("--objective", objective),
        "seed": ("--seed", seed),
    }
    settings = load_scenario(scenario, data=data, flags=flags)
    scenarios = replicates(settings)
    check_out(out, resumes=JOURNAL)
    with pools(settings, scheduler, workers) as open_pool:
        job = DesignJob(scenarios, display.prepare(scenarios))
        optimum = find_optimum(job, open_pool, out)
    write_optimum(out, job, optimum)
    display.show_optimum(settings, optimum)
    say_where(out)
