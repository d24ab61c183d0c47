"""Reading a large history in a process of its own, so that it holds up no resident's page."""

import gc
import os
import pickle
import subprocess
import sys
from datetime import date
from threading import Lock

from calculator.children import environment_for_children
from calculator.history.finding import Finding
from calculator.history.reading import read_history
from rates.inputs.names import Parameters
from rates.ratefile.schema import Utility
from rates.translation import get_language, speaking
from rates.translation import gettext as _
from readers.formats.workbook_reader import TOO_LARGE, limit_memory

# Read in a few hundredths of a second, which is less than a process takes to start.
_SMALL = 32 * 1024
_MOST_SECONDS = 90
_MOST_MEMORY = 640 << 20
# So that a worker's memory is bounded by one history.
_one_at_a_time = Lock()


def read_apart(
    content: bytes, field: str, utility: Utility, fields: Parameters, today: date
) -> Finding:
    arguments = (content, field, utility, {**fields, "text": ""}, today)
    if len(content) <= _SMALL and not content.startswith((b"PK", b"\xd0\xcf")):
        return read_history(*arguments)
    with _one_at_a_time:
        try:
            answer = subprocess.check_output(
                [sys.executable, "-m", __name__],
                input=pickle.dumps((get_language(), arguments)),
                env=environment_for_children(),
                timeout=_MOST_SECONDS,
            )
        except subprocess.SubprocessError as error:
            message = _("This file could not be read in time. Download a shorter period, as CSV.")
            if getattr(error, "returncode", None) == TOO_LARGE:
                message = _("This table is too large to read. Download a shorter period, as CSV.")
            return Finding(errors={field: [message]})
    finding: Finding = pickle.loads(answer)
    return finding


if __name__ == "__main__":
    gc.disable()  # the process ends with the file
    if hasattr(os, "nice"):
        os.nice(10)
    language, given = pickle.load(sys.stdin.buffer)
    limit_memory(_MOST_MEMORY)
    try:
        with speaking(language):
            sys.stdout.buffer.write(pickle.dumps(read_history(*given)))
    except MemoryError:
        os._exit(TOO_LARGE)
    sys.stdout.flush()
    os._exit(0)  # freeing each row one by one would take a while
