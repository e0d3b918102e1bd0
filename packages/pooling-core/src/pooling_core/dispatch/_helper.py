"""A second process that fills numba's cache while this one compiles. One process uses one core."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from numba.core import config, event

from pooling_core._jit import thread_count

_LONGEST_WAIT_S = 20
_event: Any = event


class _Starter(event.Listener):
    def __init__(self, work: Callable[[], None]) -> None:
        self.code = f"import {work.__module__} as module; module.{work.__name__}()"
        self.helper: subprocess.Popen[bytes] | None = None
        # In a frozen or embedded program, `sys.executable` is that program.
        self.may_start = thread_count(None) > 1 and Path(sys.executable or "").match("python*")

    def on_start(self, event: object) -> None:
        if not self.may_start:
            return
        self.may_start, nothing = False, subprocess.DEVNULL
        folders = {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
        folders["NUMBA_CACHE_DIR"] = vars(config)["CACHE_DIR"]
        with suppress(OSError):
            self.helper = subprocess.Popen(
                [sys.executable, "-P", "-c", self.code],
                env=os.environ | folders,
                stdin=nothing,
                stdout=nothing,
                stderr=nothing,
            )

    def on_end(self, event: object) -> None:
        pass


@contextmanager
def compiling_beside(work: Callable[[], None]) -> Iterator[None]:
    """If the block has to compile anything, a helper does `work` meanwhile.

    It only saves time: whatever the helper fails to leave in the cache is compiled when needed.
    """
    starter = _Starter(work)
    try:
        with _event.install_listener("numba:compile", starter):
            yield
        if starter.helper is not None:
            with suppress(subprocess.TimeoutExpired):
                starter.helper.wait(_LONGEST_WAIT_S)
    finally:
        if starter.helper is not None:
            starter.helper.kill()
            starter.helper.wait()
