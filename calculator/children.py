"""Functions for child processes: their environment, their priority, and ending with the parent.

A new process imports this module before Django is set up, so it must import no models.
"""

import multiprocessing
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from threading import Thread

_LOW_PRIORITY_NICENESS = 10


def make_child_process_environment() -> dict[str, str]:
    """Return the environment in which a child Python imports this same copy of Sewerbill."""
    paths = [str(Path(__file__).parents[1])]
    if os.environ.get("PYTHONPATH"):
        paths.append(os.environ["PYTHONPATH"])
    return os.environ | {"PYTHONPATH": os.pathsep.join(paths), "PYTHONSAFEPATH": "1"}


def end_with_multiprocessing_parent() -> None:
    """Stop this process as soon as its parent has ended, even if the parent was killed."""
    parent = multiprocessing.parent_process()
    if parent is not None:
        _start_thread_to_exit_after_wait(parent.join)


def exit_when_stdin_closes() -> None:
    """Stop this process when the pipe on its standard input closes.

    The system closes the pipe when the parent ends, so it is noticed however early that happens.
    """
    pipe = os.dup(0)
    # On Windows, a child that inherits a pipe hangs while another process is reading that pipe.
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    _start_thread_to_exit_after_wait(partial(os.read, pipe, 1))


def _start_thread_to_exit_after_wait(wait: Callable[[], object]) -> None:
    def wait_and_exit() -> None:
        wait()
        os._exit(0)

    Thread(target=wait_and_exit, daemon=True).start()


def lower_process_priority() -> None:
    """Lower this process's CPU priority where the system allows, so residents' pages go first."""
    if hasattr(os, "nice"):
        os.nice(_LOW_PRIORITY_NICENESS)
