"""The entry point: finds the commands, and turns bad input into one message and exit code 2."""

import atexit
import gc
import importlib
import io
import pkgutil
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated

import typer

from ridelab.api.call import OUR_PACKAGES
from ridelab.base.progress import listening, say
from ridelab.base.version import __version__
from ridelab.cli import commands
from ridelab.cli.terminal import Terminal

# Importing and compiling make millions of objects that stay, and each collection walks them again.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"ridelab {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Simulate, design and price shared-ride services. Start with `ridelab demo`."""


def _build_app() -> typer.Typer:
    # Plain help, since loading rich would double the time that `--help` takes.
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"max_content_width": 120},
    )
    app.callback()(_options)
    for module in pkgutil.iter_modules(commands.__path__):
        loaded = importlib.import_module(f"{commands.__name__}.{module.name}")
        app.command(module.name.removesuffix("_"))(getattr(loaded, module.name))
    return app


def _is_the_users_to_fix(error: Exception) -> bool:
    """Whether this is one of our packages' own errors or a file fault, and so not a bug."""
    package = type(error).__module__.partition(".")[0]
    return isinstance(error, OSError) or package in {*OUR_PACKAGES, "ridelab"}


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command. Always ends in `SystemExit`."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # a last collection of numba's objects takes half a second
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a pipe on Windows cannot take every letter
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings(), listening(Terminal()):
        warnings.showwarning = lambda message, *_, **__: say(f"Warning: {message}")
        try:
            _build_app()(args=arguments, prog_name="ridelab")
        except Exception as error:
            if not _is_the_users_to_fix(error):
                raise
            say(f"Error: {error}")
            sys.exit(2)
