"""Tables with a row for each output time. Those of a long run lie in a temporary file, and not in memory."""

import mmap
import os
import sys
import tempfile
from contextlib import suppress
from weakref import WeakSet

import numpy as np

_MOST_IN_MEMORY = 32_000_000  # bytes
_MAPPED: WeakSet[mmap.mmap] = WeakSet()


def table(rows: int, columns: int) -> np.ndarray:
    """Zeros, column by column, so that reading one variable touches only what it needs."""
    size = 8 * rows * columns
    if size > _MOST_IN_MEMORY and sys.platform == "linux":
        with suppress(OSError), tempfile.TemporaryFile() as file:
            os.posix_fallocate(file.fileno(), 0, size)  # or a disk that filled later would end the process
            _MAPPED.add(mapped := mmap.mmap(file.fileno(), size))
            return np.ndarray((rows, columns), buffer=mapped, order="F")
    return np.zeros((rows, columns), order="F")


def set_aside() -> None:
    """Give back the memory of every table that has a file. What is read again comes from there."""
    if sys.platform == "linux":
        for mapped in list(_MAPPED):
            mapped.madvise(mmap.MADV_DONTNEED)
