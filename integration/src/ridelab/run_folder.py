"""The folder that `--out` names. A run's files appear in it whole, or not at all.

Files are written to a hidden folder inside it. One rename marks them complete, and they are then
moved up, `summary.json` last. If the process dies during the move, the next use finishes it.
Only what a command `resumes` from after a kill is written in place: a journal, or finished steps.
"""

import json
import os
import shutil
import tempfile
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import polars as pl

from ridelab import __version__
from ridelab.errors import InputError
from ridelab.scenario.files import scenario_text
from ridelab.scenario.model import Scenario
from ridelab.spreadsheet import as_text_cells

FORMAT_VERSION = 1
JOURNAL = "evaluations.jsonl"
STEPS = "steps"
REPORT = "report.html"
_SUMMARY = "summary.json"
_HIDDEN = ".ridelab-"
_PARTIAL, _COMPLETE, _EARLIER = f"{_HIDDEN}partial-", f"{_HIDDEN}complete", ".earlier"


def check_out(folder: Path, *, resumes: str | None = None) -> None:
    """Refuse, before any work is done, a folder that a run may not or cannot be written to."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"--out {folder}: {nearest} is a file, not a folder")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"--out {folder}: there is no permission to write in {nearest}")
    if nearest != folder:
        return
    _finish_move(folder)
    names = {path.name for path in folder.iterdir() if not path.name.startswith(_HIDDEN)}
    if names == {JOURNAL}:
        if resumes != JOURNAL and (folder / JOURNAL).stat().st_size:
            raise InputError(f"--out {folder} holds an unfinished search or sweep; name another")
    elif names - {resumes} and not is_run(folder):
        raise InputError(f"--out {folder} has files and is not a run; name a new or empty folder")


def write_run(
    folder: Path,
    command: str,
    scenario: Scenario | None,
    summary: Mapping[str, Any],
    files: Mapping[str, pl.DataFrame | str | bytes],
    *,
    resumes: str | None = None,
) -> None:
    """Write the files, the resolved scenario, the report and the summary, over an earlier run's."""
    check_out(folder, resumes=resumes)
    if scenario is not None:
        files = {**files, "scenario.toml": scenario_text(scenario)}
    header = {"format_version": FORMAT_VERSION, "ridelab_version": __version__, "command": command}
    summary = json.loads(json.dumps({**header, **summary}, allow_nan=False))
    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    for stale in folder.glob(f"{_PARTIAL}*"):
        shutil.rmtree(stale, ignore_errors=True)
    staging = folder / _PARTIAL
    try:
        staging = Path(tempfile.mkdtemp(prefix=_PARTIAL, dir=folder))
        for name, content in files.items():
            _write(staging / name, content)
        _write_report(staging, folder.resolve().name, summary)
        names = sorted([path.name for path in staging.iterdir()] + [JOURNAL] * (resumes == JOURNAL))
        _write(staging / _SUMMARY, json.dumps({**summary, "files": names}, indent=2) + "\n")
        staging.rename(folder / _COMPLETE)
    except BaseException:
        shutil.rmtree(staging, ignore_errors=True)
        if is_new:
            with suppress(OSError):
                folder.rmdir()
        raise
    try:
        _finish_move(folder)
    except KeyboardInterrupt:
        _finish_move(folder)
        raise


def read_summary(folder: Path) -> dict[str, Any]:
    _finish_move(folder)
    summary = _earlier_summary(folder)
    if summary is None:
        raise InputError(f"{folder} is not a run: it has no {_SUMMARY} that ridelab wrote")
    if summary["format_version"] > FORMAT_VERSION:
        raise InputError(f"{folder} was written by a newer ridelab ({summary['ridelab_version']})")
    return summary


def is_run(folder: Path) -> bool:
    return _earlier_summary(folder) is not None


def replace_file(path: Path, text: str) -> None:
    """Write one file, whole or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=_PARTIAL, dir=path.parent) as staging:
        _write(Path(staging, path.name), text)
        Path(staging, path.name).replace(path)


def _write_report(folder: Path, name: str, summary: Mapping[str, Any]) -> None:
    """A fault in drawing must not cost the results of a run that may have taken hours."""
    try:
        from ridelab.report.page import render
        from ridelab.report.runs import Run

        page = render([Run(name, folder, summary)])
    except Exception as error:
        warnings.warn(f"the run is kept without {REPORT}: {error}", stacklevel=1)
    else:
        _write(folder / REPORT, page)


def _write(path: Path, content: pl.DataFrame | str | bytes) -> None:
    data = as_text_cells(content).write_csv() if isinstance(content, pl.DataFrame) else content
    with path.open("wb") as file:
        file.write(data.encode() if isinstance(data, str) else data)
        file.flush()
        os.fsync(file.fileno())


def _earlier_summary(folder: Path) -> dict[str, Any] | None:
    try:
        summary = json.loads((folder / _SUMMARY).read_bytes())
    except (OSError, ValueError):
        return None
    is_ours = isinstance(summary, dict) and "ridelab_version" in summary
    return summary if is_ours and isinstance(summary.get("format_version"), int) else None


def _finish_move(folder: Path) -> None:
    complete = folder / _COMPLETE
    if not complete.is_dir():
        return
    if (summary := _earlier_summary(complete)) is not None:
        # The earlier summary goes first, so that it never stands beside only part of its files.
        earlier = complete / _EARLIER
        if (folder / _SUMMARY).exists():
            earlier.mkdir(exist_ok=True)
            (folder / _SUMMARY).replace(earlier / _SUMMARY)
        outdated = set((_earlier_summary(earlier) or {}).get("files", ())) - set(summary["files"])
        for path in folder.iterdir():
            if path.name in outdated:
                path.unlink()
        shutil.rmtree(earlier, ignore_errors=True)
        for path in sorted(complete.iterdir(), key=lambda path: path.name == _SUMMARY):
            path.replace(folder / path.name)
    complete.rmdir()
