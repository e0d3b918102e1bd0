"""The run folder of `sweep`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import fleetbo
from ridelab.design.batch import count_doubts, worked
from ridelab.design.combinations import Combination, command_of, seeds_of
from ridelab.design.figures import defined
from ridelab.design.intervals import interval
from ridelab.design.output.common import outcome_of, table_of
from ridelab.run_folder import JOURNAL, write_run
from ridelab.scenario.model import Scenario


def write_sweep(
    folder: Path,
    scenario: Scenario,
    groups: Mapping[Combination, Sequence[fleetbo.Evaluation]],
) -> None:
    evaluations = [each for group in groups.values() for each in group]
    summary = {
        "swept_command": command_of(scenario),
        "settings": list(next(iter(groups)).labels),
        "seeds": seeds_of(scenario),
        "confidence": scenario.sweep.confidence,
        "combinations": len(groups),
        "runs": len(evaluations),
        **count_doubts(evaluations),
        "synthetic": any(each.runs[0].is_synthetic for each in groups),
        "evaluation_seconds": sum(each.seconds for each in evaluations),
    }
    runs = [
        {"run": each.number, **combination.texts(), "seed": run.seed, **outcome_of(each)}
        for combination, group in groups.items()
        for run, each in zip(combination.runs, group, strict=True)
    ]
    means = [
        combination.texts() | _intervals(group, scenario.sweep.confidence)
        for combination, group in groups.items()
    ]
    tables = {"sweep.csv": table_of(means), "runs.csv": table_of(runs)}
    write_run(folder, "sweep", scenario, summary, tables, resumes=JOURNAL)


def _intervals(evaluations: Sequence[fleetbo.Evaluation], confidence: float) -> dict[str, Any]:
    runs = worked(evaluations)
    row: dict[str, Any] = {"runs": len(runs), "failed": len(evaluations) - len(runs)}
    for name in runs[0] if runs else ():
        found = interval(defined(runs, name), confidence)
        row |= {name: found.mean, f"{name}_ci_low": found.low, f"{name}_ci_high": found.high}
    return row
