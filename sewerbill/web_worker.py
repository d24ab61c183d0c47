"""The first code that a web worker runs.

A new process imports this module before Django is set up, so it must import no models.
"""

import atexit
import os
from importlib import import_module
from typing import Any

from calculator.children import end_with_multiprocessing_parent


def load_asgi_application_in_worker() -> Any:
    # A worker that outlived a killed parent would hold the port, and block the next start.
    end_with_multiprocessing_parent()
    application = import_module("sewerbill.asgi").application
    # Granian's threads can abort the process during Python's shutdown, so the worker exits at once.
    atexit.register(os._exit, 0)
    return application
