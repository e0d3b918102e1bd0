"""How a study tells what it is doing. Nothing is shown unless someone listens."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Protocol

Step = Callable[[int, int], None]  # takes the work done, and the total


class Listener(Protocol):
    def say(self, message: str, /) -> None: ...

    def bar(self, label: str, /) -> AbstractContextManager[Step]: ...


@dataclass(frozen=True)
class Lines:
    """Passes on each message, and a long task's progress by quarters."""

    say: Callable[[str], None]

    @contextmanager
    def bar(self, label: str, /) -> Iterator[Step]:
        told = 0

        def step(done: int, total: int) -> None:
            nonlocal told
            if (quarters := 4 * done // max(total, 1)) > told:
                told = quarters
                self.say(f"{label.strip()}: {25 * quarters}%")

        yield step


_listener = ContextVar[Listener | None]("listener", default=None)
_is_prepared = ContextVar("is_prepared", default=False)
_NOBODY = Lines(lambda message: None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token, is_prepared = _listener.set(listener), _is_prepared.set(False)
    try:
        yield
    finally:
        _listener.reset(token)
        _is_prepared.reset(is_prepared)


def say(message: str) -> None:
    """One line of progress. What casts doubt on a result is a warning, which is always given."""
    (_listener.get() or _NOBODY).say(message)


def progress_bar(label: str) -> AbstractContextManager[Step]:
    """Follow a long task. Yields a callback that takes (done, total)."""
    return (_listener.get() or _NOBODY).bar(label)


def say_preparing() -> None:
    """Once in a command."""
    if not _is_prepared.get():
        say("Preparing. The first run after installing compiles the kernels, for up to a minute.")
    _is_prepared.set(True)
