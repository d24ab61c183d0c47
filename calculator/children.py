"""Starting another Python that runs this same Sewerbill, and ending it with its parent.

A new process imports this module before Django is set up, so it must import no models.
"""

import multiprocessing
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from threading import Thread


def environment_for_children() -> dict[str, str]:
    paths = filter(None, (str(Path(__file__).parents[1]), os.environ.get("PYTHONPATH")))
    return os.environ | {"PYTHONPATH": os.pathsep.join(paths), "PYTHONSAFEPATH": "1"}


def end_with_multiprocessing_parent() -> None:
    """Stop this process as soon as the one that started it has gone, even if that was killed."""
    parent = multiprocessing.parent_process()
    if parent is not None:
        _exit_after(parent.join)


def end_when_input_closes() -> None:
    """Stop this process when the pipe on its standard input closes.

    The system closes the pipe when the parent ends, so it is noticed however early that happens.
    """
    pipe = os.dup(0)
    # On Windows, a child that inherits a pipe hangs while another process is reading that pipe.
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    _exit_after(partial(os.read, pipe, 1))


def _exit_after(wait: Callable[[], object]) -> None:
    def wait_and_exit() -> None:
        wait()
        os._exit(0)

    Thread(target=wait_and_exit, daemon=True).start()


def lower_priority() -> None:
    """Let residents' pages go first, on systems that have priorities."""
    if hasattr(os, "nice"):
        os.nice(10)
