"""Reading a large history in a process of its own, so that it holds up no resident's page."""

import gc
import os
import pickle
import subprocess
import sys
from contextlib import suppress
from datetime import date

from django.conf import settings
from filelock import FileLock

from calculator.capacity import find_memory_for_a_reader
from calculator.children import environment_for_children, lower_priority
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


def read_apart(
    content: bytes, field: str, utility: Utility, fields: Parameters, today: date
) -> Finding:
    arguments = (content, field, utility, {**fields, "text": ""}, today)
    if len(content) <= _SMALL and not content.startswith((b"PK", b"\xd0\xcf")):
        return read_history(*arguments)
    # Every web worker shares this lock, so the site's memory is bounded by one history.
    with FileLock(settings.DATA_FOLDER / "history.lock"):
        try:
            answer = _run_reader((get_language(), arguments))
        except subprocess.SubprocessError as error:
            message = _("This file could not be read in time. Download a shorter period, as CSV.")
            if getattr(error, "returncode", None) == TOO_LARGE:
                message = _("This table is too large to read. Download a shorter period, as CSV.")
            return Finding(errors={field: [message]})
    finding: Finding = pickle.loads(answer)
    return finding


def _run_reader(job: object) -> bytes:
    """Run this module as a program, and return its pickled answer."""
    command = [sys.executable, "-m", __name__]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment_for_children()
    ) as reader:
        assert reader.stdin is not None
        try:
            # Pickling straight into the pipe makes no second copy of the file.
            with suppress(OSError):
                pickle.dump(job, reader.stdin)
            answer, _errors = reader.communicate(b"", timeout=_MOST_SECONDS)
        finally:
            reader.kill()
    if reader.returncode:
        raise subprocess.CalledProcessError(reader.returncode, command)
    return answer


if __name__ == "__main__":
    gc.disable()  # the process ends with the file
    lower_priority()
    language, given = pickle.load(sys.stdin.buffer)
    limit_memory(find_memory_for_a_reader())
    try:
        with speaking(language):
            sys.stdout.buffer.write(pickle.dumps(read_history(*given)))
    except MemoryError:
        os._exit(TOO_LARGE)
    sys.stdout.flush()
    os._exit(0)  # freeing each row one by one would take a while
