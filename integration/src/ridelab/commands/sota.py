"""`ridelab sota`: the most reliable way to arrive on time by transit."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ridelab.errors import InputError
from ridelab.terminal import show_json

_MODEL, _SOLVER = "Times and walks", "Solver and limits"


def sota(
    gtfs: Annotated[Path | None, Option(help="A GTFS feed: a zip or a folder.")] = None,
    date: Annotated[str | None, Option(metavar="YYYY-MM-DD", help="The day of the trip.")] = None,
    window: Annotated[
        str | None, Option(metavar="HH:MM-HH:MM", help="The hours whose service is used.")
    ] = None,
    origin: Annotated[str | None, Option("--from", metavar="STOP", help="An id or a name.")] = None,
    destination: Annotated[
        str | None, Option("--to", metavar="STOP", help="An id or a name.")
    ] = None,
    budget: Annotated[float | None, Option(metavar="MINUTES", help="The time you have.")] = None,
    instance: Annotated[
        Path | None, Option(help="Your own probability tables as JSON, in place of a feed.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print only JSON.")] = False,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Keep the answer here, with a report.")
    ] = None,
    step: Annotated[float, Option(help="Seconds in a step.", rich_help_panel=_MODEL)] = 15,
    calibration: Annotated[
        str, Option(help="A scheduled time is the ride's 'mode' or 'mean'.", rich_help_panel=_MODEL)
    ] = "mode",
    sigma: Annotated[
        tuple[float, float], Option(help="Range of the rides' sigma.", rich_help_panel=_MODEL)
    ] = (0.25, 0.5),
    seed: Annotated[int, Option(help="Fixes each hop's sigma.", rich_help_panel=_MODEL)] = 0,
    walk_radius: Annotated[
        float, Option(help="Longest walk between stops, in metres.", rich_help_panel=_MODEL)
    ] = 400,
    walk_speed: Annotated[float, Option(help="Metres a second.", rich_help_panel=_MODEL)] = 1.4,
    heuristics: Annotated[
        bool, Option("--heuristics", help="Use the three inexact rules.", rich_help_panel=_SOLVER)
    ] = False,
    max_tracked: Annotated[
        int, Option(help="Most lines in a stop's subsets.", rich_help_panel=_SOLVER)
    ] = 12,
    max_work: Annotated[
        int, Option(help="Most subset updates, before bounds are given.", rich_help_panel=_SOLVER)
    ] = 600_000_000,
    max_megabytes: Annotated[
        float, Option(help="Largest feed, unpacked.", rich_help_panel=_SOLVER)
    ] = 500,
    encoding: Annotated[
        str | None, Option(help="Of tables that are not Unicode.", rich_help_panel=_SOLVER)
    ] = None,
) -> None:
    """Find the chance of arriving on time by transit, and which vehicle to board."""
    asked = dict(locals())

    from ridelab.transit import display, trips
    from ridelab.transit.feed import load_feed
    from transit_sota import SolverSettings, TimeModel, Walking

    if out is not None:
        from ridelab.run_folder import check_out

        check_out(out)
    settings = SolverSettings(heuristics=heuristics, max_tracked=max_tracked, max_work=max_work)
    flags = {
        "--gtfs": gtfs,
        "--date": date,
        "--window": window,
        "--from": origin,
        "--to": destination,
        "--budget": budget,
    }
    if instance is not None:
        from ridelab.transit import instances

        if given := [flag for flag, value in flags.items() if value is not None]:
            raise InputError(f"--instance holds the whole question: leave out {', '.join(given)}")
        answer = instances.answer_instance(instance, settings)
        show_answer = display.show_instance
    elif not (gtfs and date and window and origin and destination) or budget is None:
        missing = [flag for flag, value in flags.items() if value in (None, "")]
        raise InputError(f"give {', '.join(missing)}, or else --instance alone")
    else:
        model = TimeModel(step_s=step, sigma=sigma, calibration=calibration, seed=seed)  # type: ignore[arg-type]
        question = trips.Question(
            trips.parse_date(date),
            trips.parse_window(window),
            origin,
            destination,
            trips.budget_steps(budget, step),
            model,
            Walking(speed_m_s=walk_speed, radius_m=walk_radius),
            settings,
        )
        feed = load_feed(gtfs, max_megabytes=max_megabytes, encoding=encoding)
        answer = trips.answer_trip(feed, question)
        show_answer = display.show_trip
    (show_json if as_json else show_answer)(answer)
    if out is not None:
        from ridelab.transit.output import write_answer

        write_answer(out, asked, answer)
