"""Reading a scenario, overriding its settings, and writing it back."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import ValidationError

from ridelab.errors import InputError
from ridelab.inputs.tables.text import SizeLimit, text_blocks
from ridelab.scenario.faults import all_settings, describe, typing_hint
from ridelab.scenario.model import Scenario

Flags = Mapping[str, tuple[str, object]]  # by dotted setting: the flag's name, and its value

_SIZE_LIMIT = SizeLimit(1e6, "a scenario is a short TOML file, and data goes in its own files")


def load_scenario(
    path: Path | None, *, data: Path | None = None, flags: Flags | None = None
) -> Scenario:
    """Read the file, if there is one, and lay over it the flags that were given.

    The file's relative paths start at `data`, or else at its own folder. A flag's start here.
    """
    tables = {} if path is None else _read_toml(path)
    given = {key: flag for key, flag in (flags or {}).items() if flag[1] is not None}
    for key, (_, value) in given.items():
        _put(tables, key, _absolute(value))
    base = data or (Path() if path is None else path.parent)
    return _validate(tables, base, path, {key: name for key, (name, _) in given.items()})


def with_settings(scenario: Scenario, settings: Mapping[str, object]) -> Scenario:
    """A checked copy, with settings changed by dotted name: `{"fleet.size": 500}`."""
    tables = scenario.model_dump(exclude_none=True)
    for key, value in settings.items():
        _put(tables, key, value)
    return _validate(tables, Path(), None, {})


def scenario_text(scenario: Scenario) -> str:
    """Every setting, defaults included, with absolute paths."""
    return tomli_w.dumps(scenario.model_dump(mode="json", exclude_none=True))


def _read_toml(path: Path) -> dict[str, Any]:
    if not path.exists():
        raise InputError(f"cannot read the scenario {path}: there is no such file")
    text = "".join(text_blocks(path, None, _SIZE_LIMIT))
    try:
        tables = _fold_case(tomllib.loads(text), (), set(all_settings(Scenario, ())))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a TOML file: {error}{typing_hint(text, error)}") from error
    version = tables.get("format_version", 1)
    if isinstance(version, int) and version > Scenario().format_version:
        raise InputError(f"{path} has format_version {version}, which needs a newer ridelab")
    return dict(tables)


def _fold_case(value: Any, prefix: tuple[str, ...], settings: set[tuple[str, ...]]) -> Any:
    """Take a setting's name in any letter case. Names of the user's choice stay as they are."""
    if isinstance(value, list):
        return [_fold_case(item, (*prefix, "*"), settings) for item in value]
    if not isinstance(value, dict):
        return value
    folded = {}
    for key, inner in value.items():
        name = key.strip().lower().replace("-", "_")
        if (*prefix, name) not in settings:
            folded[key] = _fold_case(inner, (*prefix, "*"), settings)
        elif name in folded:
            raise ValueError(f"{'.'.join((*prefix, name))} is given twice")
        else:
            folded[name] = _fold_case(inner, (*prefix, name), settings)
    return folded


def _absolute(value: object) -> object:
    if isinstance(value, list):
        return [_absolute(item) for item in value]
    return value.expanduser().resolve() if isinstance(value, Path) else value


def _put(tables: dict[str, Any], key: str, value: object) -> None:
    *parents, last = key.split(".")
    for parent in parents:
        tables = tables.setdefault(parent, {})
        if not isinstance(tables, dict):
            raise InputError(f"{key} cannot be set, because {parent} is not a table")
    tables[last] = value


def _validate(
    tables: dict[str, Any], base: Path, path: Path | None, flag_names: Mapping[str, str]
) -> Scenario:
    try:
        return Scenario.model_validate(tables, context={"base": base})
    except ValidationError as invalid:
        raise InputError(describe(invalid, tables, path, flag_names)) from None
