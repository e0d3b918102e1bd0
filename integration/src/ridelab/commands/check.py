"""`ridelab check`."""

from typing import Annotated

from typer import Option

from ridelab.flags import Data, Seed
from ridelab.intake import flags as given
from ridelab.terminal import say, show, show_json


def check(
    scenario: given.ScenarioFile = None,
    *,
    network: given.Network = None,
    requests: given.Requests = None,
    vehicles: given.Vehicles = None,
    fleet: given.Fleet = None,
    capacity: given.Capacity = None,
    max_wait: given.MaxWait = None,
    max_delay: given.MaxDelay = None,
    start: given.Start = None,
    end: given.End = None,
    date: given.Date = None,
    batch: given.Batch = None,
    method: given.Method = None,
    rebalance: given.Rebalance = None,
    history: given.History = None,
    lookahead: given.Lookahead = None,
    values: given.Values = None,
    zones: given.Zones = None,
    column: given.Column = None,
    date_order: given.DateOrder = None,
    time_zone: given.TimeZone = None,
    hourly: given.Hourly = None,
    party_sizes: given.PartySizes = None,
    seed: Seed = None,
    data: Data = None,
    as_json: Annotated[bool, Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Read the inputs, print what was understood, and estimate the memory needed."""
    flags = given.as_settings(locals())

    from ridelab.intake.inspection import inspect_inputs
    from ridelab.scenario.files import load_scenario

    report = inspect_inputs(
        load_scenario(scenario, data=data, flags=flags), say if as_json else show
    )
    if as_json:
        show_json(report)
