"""What is kept from one batch to the next."""

import threading
from typing import Self

import numpy as np


class PerThread(threading.local):
    """Each thread sees attributes of its own, so that runs can share a dispatcher.

    A subclass gives their first values in its body. A copy starts afresh.
    """

    def __reduce__(self) -> tuple[type[Self], tuple[()]]:
        return type(self), ()


def keep_freed_memory() -> None:
    """Stop glibc from handing each batch's arrays back to the system, to be faulted in again.

    It keeps up to twice the largest block that it has freed, of those under 32 MB.
    """
    np.empty(30_000_000, dtype=np.uint8)
