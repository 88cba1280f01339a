"""A lock on a folder that the system lifts when its holder dies, however it dies."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from puck_pf.errors import InputError


@contextmanager
def locked(folder: Path, *, wait: bool = False) -> Iterator[bool]:
    """Create `folder` and hold it. Yields False on a file system that has no locks."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(folder, os.O_RDONLY)
    except OSError as error:
        raise InputError(f"cannot use {folder} as a folder: {error.strerror}") from None
    try:
        held = True
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        except BlockingIOError:
            raise InputError(f"another run is writing to {folder}") from None
        except OSError:
            held = False
        yield held
    finally:
        os.close(descriptor)
