"""`ridelab sweep`."""

from typing import Annotated

from typer import Option

from ridelab.flags import Data, Out, ScenarioFile, Scheduler, Seed, Workers
from ridelab.terminal import say_where


def sweep(
    scenario: ScenarioFile,
    *,
    seeds: Annotated[
        int | None, Option(metavar="N", help="Runs of each combination (default: 5).")
    ] = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    seed: Seed = None,
    data: Data = None,
    out: Out,
) -> None:
    """Run any settings by any seeds, for one table with confidence intervals."""
    from ridelab.design import display
    from ridelab.design import sweep as sweeps
    from ridelab.design.batch import pools
    from ridelab.design.combinations import combinations, command_of, with_absolute_paths
    from ridelab.design.output.sweep import write_sweep
    from ridelab.run_folder import JOURNAL, check_out
    from ridelab.scenario.files import load_scenario

    flags = {"sweep.seeds": ("--seeds", seeds), "seed": ("--seed", seed)}
    settings = load_scenario(scenario, data=data, flags=flags)
    settings = with_absolute_paths(settings, data or scenario.parent)
    planned = combinations(settings)
    scenarios = [run for combination in planned for run in combination.runs]
    check_out(out, resumes=JOURNAL)
    with pools(settings, scheduler, workers) as open_pool:
        if command_of(settings) == "simulate":
            job = sweeps.simulation_job(scenarios)
        else:
            job = sweeps.equilibrium_job(scenarios, display.prepare(scenarios))
        groups = sweeps.by_combination(planned, sweeps.run_sweep(job, open_pool, out))
    write_sweep(out, settings, groups)
    display.show_sweep(settings, groups)
    say_where(out)
